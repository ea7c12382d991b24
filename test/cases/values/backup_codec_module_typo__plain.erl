-module(backup_codec_module_typo__plain).
-export([pack/1, unpack/1]).

pack(Data) -> <<(byte_size(Data)):32, Data/binary>>.

unpack(<<Size:32, Data:Size/binary>>) -> Data.
