# Each line that ends in a code has that finding, on the text after the code, and no other line has any.
defmodule Item do
  defstruct [:name, price: 0]
  def price(%Item{price: price}), do: price
end

defprotocol Sized do
  def size(value)
end

defimpl Sized, for: Tuple do
  def size(tuple), do: tuple_size(tuple)
end

defmodule Counter do
  use GenServer

  def start_link(count), do: GenServer.start_link(__MODULE__, count, name: __MODULE__)
  def count, do: GenServer.call(__MODULE__, :count)
  def total, do: GenServer.call(__MODULE__, :total) # server_request GenServer.call(__MODULE__, :total)
  def name, do: {:ok, _} = GenServer.call(Counter, :name) # server_reply =

  def init(count), do: {:ok, count}
  def handle_call(:count, _from, count), do: {:reply, count, count}
  def handle_call(:name, _from, count), do: {:reply, "counter", count}
  def handle_cast(:increment, count), do: {:ok, count + 1} # callback_result {:ok, count + 1}
end

defmodule Shop do
  def misspelt_key do
    item = %{name: "tea"}
    {"é😀", item.colour} # badkey item.colour
  end

  def absent_field(name), do: %Item{name: name}.cost # badkey %Item{name: name}.cost
  def not_enumerable(fun), do: Enum.map(42, fun) # function_clause Enum.map(42, fun)
  def not_printable(x), do: "it is #{{x, 1}}" # function_clause #{{x, 1}}
  def not_sized(list), do: Sized.size(length(list)) # function_clause Sized.size(length(list))
  def piped(x), do: x |> Integer.to_string() |> Item.price() # function_clause Item.price()
  def wrong_struct(host), do: Item.price(%URI{host: host}) # function_clause Item.price(%URI{host: host})
  def inlined(x), do: Map.fetch!(%{a: x}, :b) # badkey Map.fetch!(%{a: x}, :b)
  def second_of_two(x), do: {hd([x]), hd({x})} # badarg hd({x})
  def second_arm(x, y), do: if(x, do: hd([x]), else: hd({y})) # badarg hd({y})
  def missing(list), do: Enum.reverse(list, 1, 2) # undef Enum.reverse(list, 1, 2)
  def guarded(key), do: Keyword.get(%{key => 1}, :a) # function_clause Keyword.get(%{key => 1}, :a)

  def beside_macros(x) do
    case (x && 1) || 2 do # case_clause case
      :one -> 1
    end
  end
end
