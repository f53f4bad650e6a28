"""A lake under a prefix of an S3 bucket. Endpoint and keys come from the usual AWS settings."""

import errno
import random
import shutil
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from tempfile import SpooledTemporaryFile
from typing import TYPE_CHECKING, Any, BinaryIO, TypeVar, cast

import boto3
from botocore import exceptions
from botocore.config import Config
from fsspec.spec import AbstractBufferedFile, AbstractFileSystem

from sunlake.errors import SunlakeError
from sunlake.lake.store import S3, SCRATCH, Store, Unreachable

if TYPE_CHECKING:
    import duckdb

# botocore backs off and tries again after throttling, a 5xx answer, a time-out or a lost line.
_CONFIG = Config(
    retries={"mode": "standard", "max_attempts": 7}, connect_timeout=10, read_timeout=60
)
_IN_MEMORY_BYTES, _DOWNLOADS = 32_000_000, 3
_GONE = ("NoSuchKey", "404")
# Another writer came first, is writing now, or has deleted the object.
_LOST = ("PreconditionFailed", "ConditionalRequestConflict", *_GONE)
_BROKEN_OFF = (
    exceptions.ResponseStreamingError,
    exceptions.ReadTimeoutError,
    exceptions.IncompleteReadError,
)
Result = TypeVar("Result")


@cache
def _client() -> Any:
    return boto3.Session().client("s3", config=_CONFIG)


def _code(error: exceptions.ClientError) -> str:
    return str(error.response.get("Error", {}).get("Code"))


class Bucket(Store):
    root: str

    def __init__(self, root: str) -> None:
        self.root = root.rstrip("/")
        self._bucket, _, prefix = self.root.removeprefix(S3).partition("/")
        self._prefix = f"{prefix}/" if prefix else ""

    def _object(self, key: str) -> dict[str, str]:
        return {"Bucket": self._bucket, "Key": self._prefix + key}

    @contextmanager
    def _asking(self, key: str) -> Iterator[Any]:
        try:
            yield _client()
        except exceptions.ClientError as error:
            cause = f"{_code(error)}, {error.response.get('Error', {}).get('Message')}".rstrip(".")
            if _code(error) in _GONE:
                raise FileNotFoundError(errno.ENOENT, "No such file", self.address(key)) from None
            raise Unreachable(errno.EIO, f"S3 answered {cause}", self.address(key)) from None
        except (exceptions.BotoCoreError, ValueError) as error:
            raise Unreachable(errno.EIO, str(error).rstrip("."), self.address(key)) from None

    def _get(self, key: str, take: Callable[[Any], Result], **options: str) -> Result:
        """botocore does not try again once an answer has begun."""
        with self._asking(key) as s3:
            for _ in range(_DOWNLOADS - 1):
                answer = s3.get_object(**self._object(key), **options)
                try:
                    return take(answer)
                except _BROKEN_OFF:
                    continue
            return take(s3.get_object(**self._object(key), **options))

    def _tagged(self, key: str) -> tuple[bytes | None, str]:
        try:
            return self._get(key, lambda answer: (answer["Body"].read(), answer["ETag"]))
        except FileNotFoundError:
            return None, ""

    def read(self, key: str) -> bytes | None:
        return self._tagged(key)[0]

    def read_range(self, key: str, start: int, end: int) -> bytes:
        return self._get(
            key, lambda answer: bytes(answer["Body"].read()), Range=f"bytes={start}-{end - 1}"
        )

    @contextmanager
    def reading(self, key: str) -> Iterator[Any]:
        with SpooledTemporaryFile(_IN_MEMORY_BYTES) as copy:

            def take(answer: Any) -> None:
                copy.seek(0)
                copy.truncate()
                shutil.copyfileobj(answer["Body"], copy)
                copy.seek(0)

            self._get(key, take)
            yield copy

    def _list(self, folder: str, **options: str) -> Iterator[str]:
        """What follows the folder's name in each key, over all pages."""
        prefix = self._prefix + (f"{folder}/" if folder else "")
        with self._asking(folder) as s3:
            pages = s3.get_paginator("list_objects_v2")
            for page in pages.paginate(Bucket=self._bucket, Prefix=prefix, **options):
                keys = [entry["Key"] for entry in page.get("Contents", ())]
                keys += [entry["Prefix"] for entry in page.get("CommonPrefixes", ())]
                yield from filter(None, (key.removeprefix(prefix).rstrip("/") for key in keys))

    def names(self, folder: str) -> list[str]:
        return sorted(self._list(folder, Delimiter="/"))

    def walk(self, folder: str) -> Iterator[str]:
        return (f"{folder}/{rest}" for rest in self._list(folder))

    def about(self, key: str) -> Any:
        with self._asking(key) as s3:
            return s3.head_object(**self._object(key))

    def written_at(self, key: str) -> float | None:
        try:
            return float(self.about(key)["LastModified"].timestamp())
        except FileNotFoundError:
            return None

    @contextmanager
    def create(self, key: str) -> Iterator[BinaryIO]:
        with SpooledTemporaryFile(_IN_MEMORY_BYTES) as draft:
            yield cast(BinaryIO, draft)
            draft.seek(0)
            with self._asking(key) as s3:
                s3.put_object(**self._object(key), Body=draft)

    def _put_if(self, key: str, content: bytes, tag: str) -> bool | None:
        """None if it was refused when sent again, since the first try may be what it met."""
        condition = {"IfMatch": tag} if tag else {"IfNoneMatch": "*"}
        with self._asking(key) as s3:
            try:
                s3.put_object(**self._object(key), Body=content, **condition)
            except exceptions.ClientError as error:
                if _code(error) not in _LOST:
                    raise
                return None if error.response["ResponseMetadata"].get("RetryAttempts") else False
        return True

    def swap(self, key: str, expected: bytes | None, content: bytes) -> bool:
        current, tag = self._tagged(key)
        if current != expected:
            return False
        if (written := self._put_if(key, content, tag)) is None and self.read(key) != content:
            text = "S3 left it open whether a write took effect. Nothing is lost; try again"
            raise Unreachable(errno.EIO, text, self.address(key))
        if written is False:
            # Writers that collide must not do so again in step.
            time.sleep(random.uniform(0, 0.1))
        return written is not False

    def check_swaps(self) -> None:
        key = f"{SCRATCH}/{uuid.uuid4().hex}"
        self._put_if(key, b"first", "")
        ignored = self._put_if(key, b"second", "") or self._put_if(key, b"third", f'"{"0" * 32}"')
        self.delete(key)
        if ignored:
            raise SunlakeError(
                f"The server of {self.root} ignores conditional writes (If-Match and"
                " If-None-Match), so overlapping runs could damage a lake there."
            )

    def delete(self, key: str) -> None:
        with self._asking(key) as s3:
            s3.delete_object(**self._object(key))

    def serve(self, database: "duckdb.DuckDBPyConnection") -> None:
        if not database.filesystem_is_registered("s3"):
            database.register_filesystem(_ForDuckDB())


class _File(AbstractBufferedFile):  # type: ignore[misc]
    def _fetch_range(self, start: int, end: int) -> bytes:
        bucket, key = _located(self.path)
        return bucket.read_range(key, start, end) if end > start else b""


def _located(path: str) -> tuple[Bucket, str]:
    name, _, key = path.removeprefix(S3).partition("/")
    return Bucket(S3 + name), key


class _ForDuckDB(AbstractFileSystem):  # type: ignore[misc]
    """DuckDB 2 has no S3 extension to be had without a download."""

    protocol = "s3"
    cachable = False

    def glob(self, path: str, *_: Any, **options: Any) -> list[str]:
        """The views name each file, and a lake's prefix holds no wildcard."""
        return [path.removeprefix(S3)]

    def info(self, path: str, **_: Any) -> dict[str, Any]:
        bucket, key = _located(path)
        about = bucket.about(key)
        return {
            "name": path,
            "type": "file",
            "size": about["ContentLength"],
            "at": about["LastModified"],
        }

    def modified(self, path: str) -> Any:
        return self.info(path)["at"]

    def _open(self, path: str, mode: str = "rb", *_: Any, **options: Any) -> _File:
        if mode != "rb":
            raise OSError(errno.EROFS, "Queries cannot write to S3", path)
        return _File(self, path, mode, block_size=1 << 20, cache_type="blockcache")
