# Nothing here is reported, and `Silent.run/0` shows that all of it works.
defmodule Generating do
  defmacro size_of(value) do
    quote do
      if :persistent_term.get(:lists, false), do: length(unquote(value)), else: unquote(value) + 1
    end
  end

  defmacro __using__(_) do
    quote location: :keep do
      def default, do: hd([])
    end
  end
end

defprotocol Described do
  @fallback_to_any true
  def describe(value)
end

defimpl Described, for: Any do
  def describe(_), do: "something"
end

defimpl Enumerable, for: Float do
  def reduce(float, acc, fun), do: Enumerable.reduce([float], acc, fun)
  def count(_), do: {:ok, 1}
  def member?(float, other), do: {:ok, float == other}
  def slice(_), do: {:error, __MODULE__}
end

defmodule Silent do
  use Generating
  import ExUnit.Assertions
  import Generating

  def run do
    2 = size_of(1)
    [1.5] = Enum.map(1.5, & &1)
    [1, 2] = Enum.map(1..2, & &1)
    "something" = Described.describe(42)
    :name = name_of(%{name: :name})
    :name = name_of(Silent)
    :ok = guarded(%{open: true})
    assert_raise FunctionClauseError, fn -> only(:b) end
    assert_raise KeyError, fn -> %{a: 1}.b end
    :badarg = catch_error(hd([]))
    :ok
  end

  def name, do: :name
  defp name_of(map_or_module), do: map_or_module.name
  defp guarded(shop) when shop.open, do: :ok
  defp only(:a), do: :ok

  def ignored(x) do
    # stt:ignore badarg
    # It covers the next line of code.
    if x, do: hd([])
    if x, do: tl({"# stt:ignore badkey"}) # stt:ignore
  end
end
