"""A pool's file: opening it, its one writer, and a new one that gets its name only when it is whole."""

from __future__ import annotations

import contextlib
import errno
import fcntl
import os
import stat
import weakref
from pathlib import Path

from pmgraph.errors import DamagedPoolError, MediumError, PoolBusyError, PoolExistsError

_locks: weakref.WeakSet[WriterLock] = weakref.WeakSet()


def reopen(fd: int, flags: int = os.O_RDONLY) -> int:
    """A new description of an open file, with locks of its own."""
    return os.open(f"/proc/self/fd/{fd}", flags)


def open_existing(path: Path, writable: bool) -> int:
    fd = os.open(path, (os.O_RDWR if writable else os.O_RDONLY) | os.O_NONBLOCK)  # a FIFO must not block
    if not stat.S_ISREG(os.fstat(fd).st_mode):
        os.close(fd)
        raise DamagedPoolError(f"{path} is not a pmgraph pool: it is not a regular file")
    return fd


class WriterLock:
    """The right to write. Its description is never mapped, so closing it gives the right up at once."""

    def __init__(self, pool_fd: int, path: Path) -> None:
        fd = reopen(pool_fd, os.O_RDWR)
        self.release = weakref.finalize(self, os.close, fd)
        try:
            fcntl.flock(fd, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            self.release()
            raise PoolBusyError(
                errno.EAGAIN, f"{path} is already open for writing: a pool has one writer at a time"
            ) from None
        _locks.add(self)

    @property
    def held(self) -> bool:
        return self.release.alive


def _leave_locks_to_parent() -> None:
    for lock in list(_locks):
        lock.release()


os.register_at_fork(after_in_child=_leave_locks_to_parent)


def _unlink(path: Path, owner_pid: int) -> None:
    if os.getpid() == owner_pid:
        path.unlink(missing_ok=True)


def remove_with(owner: object, path: Path) -> weakref.finalize[[Path, int], object]:
    """Delete a file when `owner` goes, or when the result is called; never from a forked child."""
    return weakref.finalize(owner, _unlink, path, os.getpid())


def temporary_path() -> Path:
    import tempfile

    folder = os.environ.get("PMGRAPH_POOL_DIR")
    if not folder:
        folder = "/dev/shm" if os.access("/dev/shm", os.W_OK | os.X_OK) else tempfile.gettempdir()
    return Path(folder) / f"pmgraph-{os.urandom(8).hex()}.pool"


class NewFile:
    """A file that is invisible until `publish`, so a failure leaves nothing and harms nothing."""

    def __init__(self, path: Path, overwrite: bool, permissions: int = 0o666) -> None:
        self._path = Path(os.path.realpath(path))
        self._overwrite = overwrite
        self._draft = self._path.with_name(f".pmgraph-{os.urandom(8).hex()}.draft")
        self._lock_on_replaced = self._claim(path)
        self._remove_draft = remove_with(self, self._draft)
        try:
            self.fd = os.open(self._path.parent, os.O_RDWR | os.O_TMPFILE, permissions)
        except OSError as error:
            if error.errno not in (errno.EOPNOTSUPP, errno.EISDIR):
                raise
            self.fd = os.open(self._draft, os.O_RDWR | os.O_CREAT | os.O_EXCL, permissions)
        self._close = weakref.finalize(self, os.close, self.fd)

    def _claim(self, path: Path) -> WriterLock | None:
        if not path.exists():
            return None
        if not path.is_file():
            raise MediumError(errno.EINVAL, f"cannot create {path}: it exists and is not a regular file")
        if not self._overwrite:
            raise PoolExistsError(
                errno.EEXIST, f"{path} already exists: pass overwrite=True (--overwrite) to replace it"
            )
        with path.open("rb") as replaced:
            return WriterLock(replaced.fileno(), path)

    def publish(self) -> None:
        folder = os.open(self._path.parent, os.O_RDONLY | os.O_DIRECTORY)
        try:
            source = f"/proc/self/fd/{self.fd}"
            if self._overwrite:
                if not self._draft.exists():
                    os.link(source, self._draft.name, dst_dir_fd=folder)
                os.replace(self._draft, self._path)
            else:
                os.link(source, self._path.name, dst_dir_fd=folder)
            with contextlib.suppress(OSError):  # some file systems cannot sync a folder
                os.fsync(folder)
        finally:
            os.close(folder)

    def close(self) -> None:
        self._remove_draft()
        self._close()
        if self._lock_on_replaced:
            self._lock_on_replaced.release()
