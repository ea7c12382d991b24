defmodule Wording do
  use GenServer

  def init(count), do: {:ok, count}

  def handle_call(:get, _, count), do: {:reply, count, count}
  def handle_call(:add, _, count), do: {:reply, count + 1}

  def swapped(item), do: :queue.in(:queue.new(), [item])

  def started, do: spawn(Wording, :swapped, [])

  def joined(name), do: map_size([?a, ?b | name])

  def either(flag), do: map_size([if(flag, do: :a, else: :b)])

  def sorted(rest), do: :lists.sort(fn {_, rank} -> rank end, [{:a, 1}, {:b, 2} | rest])
end
