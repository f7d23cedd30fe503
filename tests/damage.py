"""What disks, cleaners and interrupted copies do to files."""


def flip(path):
    content = bytearray(path.read_bytes() or b"\0")
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


def truncate(path):
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])


def delete(path):
    path.unlink()


DAMAGES = (flip, truncate, delete)


def files_in(*folders):
    return sorted(path for folder in folders for path in folder.rglob("*") if path.is_file())
