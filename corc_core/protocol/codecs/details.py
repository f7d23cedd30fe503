"""The planner's own columns, and the rows that are not planned."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from corc_core.errors import InputError
from corc_core.model.details import Details, Texts, Unplaced
from corc_core.stubs import model_pb2


def encode_details(details: Details, piece_bytes: int) -> Iterator[model_pb2.DetailColumn]:
    for header, column in details.items():
        for start in range(0, len(column.packed), piece_bytes):
            cells = column.packed[start : start + piece_bytes]
            yield model_pb2.DetailColumn(header=header, packed_cells=cells)


class DetailsDecoder:
    """Takes the columns piece by piece."""

    def __init__(self) -> None:
        self._packed: dict[str, bytearray] = defaultdict(bytearray)

    def add(self, pieces: Iterable[model_pb2.DetailColumn]) -> None:
        for piece in pieces:
            self._packed[piece.header] += Texts.of(piece.cells).packed + piece.packed_cells

    def details(self, roles: Iterable[model_pb2.DetailRole]) -> Details:
        columns = {header: _texts(header, packed) for header, packed in self._packed.items()}
        return Details(columns, {entry.role: entry.headers for entry in roles})


def _texts(header: str, packed: bytearray) -> Texts:
    try:
        packed.decode()
    except UnicodeDecodeError:
        raise InputError(f"the packed_cells under {header!r} are not UTF-8") from None
    if packed and packed[-1]:
        raise InputError(f"the packed_cells under {header!r} must end with a zero byte")
    return Texts(bytes(packed))


def encode_row(details: Iterable[tuple[str, str]]) -> list[model_pb2.Detail]:
    return [model_pb2.Detail(header=header, text=text) for header, text in details]


def decode_row(messages: Iterable[model_pb2.Detail]) -> dict[str, str]:
    return {message.header: message.text for message in messages}


def encode_unplaced(stop: Unplaced) -> model_pb2.Unplaced:
    return model_pb2.Unplaced(id=stop.id, demand=stop.demand, details=encode_row(stop.details.items()))


def decode_unplaced(message: model_pb2.Unplaced) -> Unplaced:
    return Unplaced(message.id, message.demand, decode_row(message.details))
