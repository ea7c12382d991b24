# stt as a dependency of a mix project, where it gives the task `mix stt`. stt itself is built with rebar3.
defmodule Stt.MixProject do
  use Mix.Project

  def project do
    {:ok, [{:application, :stt, properties}]} = :file.consult(Path.join(__DIR__, "erlang_src/stt.app.src"))

    [
      app: :stt,
      version: List.to_string(properties[:vsn]),
      description: List.to_string(properties[:description]),
      elixir: "~> 1.14",
      erlc_paths: ["erlang_src"],
      elixirc_paths: ["erlang_src/elixir"],
      compilers: [:stt_nif | Mix.compilers()]
    ]
  end

  def application, do: [extra_applications: [:compiler]]
end

defmodule Mix.Tasks.Compile.SttNif do
  @moduledoc false
  use Mix.Task.Compiler

  @impl true
  def run(_args) do
    case System.cmd("sh", ["scripts/build-nif"], cd: __DIR__) do
      # Links priv, which has only now come to exist.
      {_, 0} -> {Mix.Project.build_structure(), []}
      _ -> Mix.raise("stt's native part could not be built")
    end
  end
end
