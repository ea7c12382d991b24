%% The default codec in the options record is one letter away from the module that exists.
%% inputs: [<<"abc">>, <<>>]
-module(backup_codec_module_typo).
-export([run/1, archive/2]).

-record(options, {codec = backup_codec_module_typo__plian, block = 512}).
%% fix: -record(options, {codec = backup_codec_module_typo__plain, block = 512}).

run(Data) -> archive(Data, []).

archive(Data, Given) ->
    #options{codec = Codec, block = Block} = lists:foldl(fun option/2, #options{}, Given), % error[rejected_value]
    Packed = Codec:pack(Data),
    {Packed, byte_size(Packed) div Block + 1}.

option({block, Bytes}, Options) -> Options#options{block = Bytes}.
