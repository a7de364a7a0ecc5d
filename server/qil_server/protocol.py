"""pygls's protocol, changed where it would corrupt text, leak, or leave a client waiting."""

from concurrent.futures import Future
from typing import Any

from cattrs import Converter
from lsprotocol import types
from pygls.exceptions import JsonRpcException, JsonRpcInvalidParams, JsonRpcInvalidRequest
from pygls.lsp.server import LanguageServer
from pygls.protocol import LanguageServerProtocol
from pygls.protocol.json_rpc import RPCMessage, RPCRequest


class Protocol(LanguageServerProtocol):
    def __init__(self, server: LanguageServer, converter: Converter):
        super().__init__(server, converter)
        # pygls's own copy of a text also ends lines at form feed and U+2028, which LSP does not.
        del self.fm.builtin_features[types.TEXT_DOCUMENT_DID_OPEN]
        del self.fm.builtin_features[types.TEXT_DOCUMENT_DID_CHANGE]
        del self.fm.builtin_features[types.TEXT_DOCUMENT_DID_CLOSE]

    @property
    def is_shut_down(self) -> bool:
        return self._shutdown

    def structure_message(self, data: dict[str, Any]) -> Any:
        """Answer a malformed request, which pygls only drops."""
        try:
            return super().structure_message(data)
        except JsonRpcException as error:
            refusal = JsonRpcInvalidParams(f"The parameters of {data.get('method')} are not valid")
            if "id" in data and "method" in data:
                self._send_response(data["id"], error=refusal.to_response_error())
            raise refusal from error

    def handle_message(self, message: RPCMessage) -> None:
        """Answer a request that follows `shutdown`, which pygls only drops."""
        if self._shutdown and isinstance(message, RPCRequest):
            refusal = JsonRpcInvalidRequest("The server has been shut down")
            self._send_response(message.id, error=refusal.to_response_error())
        else:
            super().handle_message(message)

    def _check_handler_result(self, future: Future[Any]) -> None:
        """Forget a notification once it is handled; pygls would keep its future for ever."""
        for key in [key for key, kept in self._request_futures.items() if kept is future]:
            del self._request_futures[key]
        super()._check_handler_result(future)
