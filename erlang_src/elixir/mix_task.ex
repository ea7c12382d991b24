defmodule Mix.Tasks.Stt do
  @shortdoc "Reports code that is certain to fail"
  @moduledoc """
  Compiles the project, and reports code that is certain to fail.

      mix stt [OPTIONS] [PATH...]

  It takes the options of the command `stt`, which `mix stt --help` lists, and ends with its status. They override
  the keyword list under `:stt` in the project's configuration.
  """
  use Mix.Task

  @impl true
  def run(args) do
    compile()
    terminals = if match?({:ok, _}, :io.columns()), do: [:output, :error], else: []
    console = %{terminals: terminals, print: &IO.write/1}

    case :stt_cli.command(Enum.map(args, &String.to_charlist/1), console, host()) do
      0 -> :ok
      status -> exit({:shutdown, status})
    end
  end

  # mix knows its folders better than a reading of mix.exs can.
  defp host do
    apps = if paths = Mix.Project.apps_paths(), do: Map.keys(paths), else: [Mix.Project.config()[:app]]
    defaults = %{cache_dir: to_charlist(Path.join(Mix.Project.build_path(), "stt"))}
    options = Enum.into(Mix.Project.config()[:stt] || [], defaults, &option/1)
    %{targets: [], apps: Map.new(apps, &{&1, targets(&1)}), options: options}
  end

  defp targets(app) do
    ebin = Path.join([Mix.Project.build_path(), "lib", to_string(app), "ebin"])
    if Enum.any?(File.ls!(ebin), &String.ends_with?(&1, ".beam")), do: [to_charlist(ebin)], else: []
  end

  defp option({key, value}), do: {key, charlists(value)}

  defp charlists(text) when is_binary(text), do: to_charlist(text)
  defp charlists(values) when is_list(values), do: Enum.map(values, &charlists/1)
  defp charlists(other), do: other

  # Standard output is for the report alone.
  defp compile do
    leader = Process.group_leader()
    Process.group_leader(self(), Process.whereis(:standard_error))

    try do
      Mix.Task.run("compile")
    after
      Process.group_leader(self(), leader)
    end
  end
end
