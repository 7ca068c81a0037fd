#!/usr/bin/env escript
%% Reads terms {Code, Fields} and prints each as a PUA message, in hexadecimal.
main([Folder]) ->
    true = code:add_patha(Folder),
    serve(io:read("")).

serve({ok, {Code, Fields}}) ->
    {ok, Body} = 'PUA':encode('Body', {'Body', Fields, asn1_NOVALUE}),
    {ok, Pdu} = 'PUA':encode('Pdu', {request, {'Procedure', Code, ignore, Body}}),
    io:format("~s~n", [binary:encode_hex(Pdu)]),
    serve(io:read(""));
serve(eof) ->
    ok.
