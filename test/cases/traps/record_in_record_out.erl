%% The spec forgets that a document gives a document, and this caller has an element.
%% inputs: [{element, a, []}]
-module(record_in_record_out).
-export([run/1, strip/1]).

-record(document, {content}).
-record(element, {name, content}).

run(Element) -> (strip(Element))#element.name.

-spec strip(#element{} | #document{}) -> #element{}.
strip(#document{content = Content} = Document) -> Document#document{content = tl(Content)}; % warning[rejected_value]
strip(#element{} = Element) -> Element#element{content = []}.
