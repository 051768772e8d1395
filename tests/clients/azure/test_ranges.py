"""Put Range and List Ranges."""

import random
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import MIB, TIB, md5, put, ranges, read, refused

SIZE = 8192
PUT = ("PUT", "/file?comp=range")


@pytest.fixture
def file(share):
    client = share.get_file_client("file")
    client.create_file(SIZE)
    return client


def write(file, offset, content):
    return file.upload_range(content, offset, len(content))


def test_a_write_changes_the_etag_and_reports_its_md5(file, rest):
    before = file.get_file_properties().etag
    reply = rest(*PUT, {"x-ms-write": "update", "range": "bytes=3-5"}, b"abc")
    assert (reply.status, reply.headers["Content-MD5"]) == (201, md5(b"abc"))
    assert before != reply.headers["ETag"] == file.get_file_properties().etag
    assert file.download_file(2, 5).readall() == b"\0abc\0"


def test_ranges_are_listed_in_order_and_joined_where_they_touch(file):
    for offset in (4096, 0, 512):
        write(file, offset, b"x" * 512)
    assert ranges(file) == [(0, 1023), (4096, 4607)]
    assert ranges(file, offset=512, length=1024) == [(512, 1023)]
    assert ranges(file, offset=2048) == [(4096, 4607)]


def test_clearing_splits_a_range(share):
    file = put(share, "file", b"x" * 2048)
    file.clear_range(512, 1024)
    assert ranges(file) == [(0, 511), (1536, 2047)]
    assert read(share, "file") == b"x" * 512 + bytes(1024) + b"x" * 512
    file.clear_range(0, 2048)
    assert (ranges(file), file.get_file_properties().size) == ([], 2048)


def test_an_unaligned_clear_frees_whole_blocks_and_zeroes_the_edges(share, rest):
    file = put(share, "file", b"x" * 4096)
    assert rest(*PUT, {"x-ms-write": "clear", "x-ms-range": "bytes=768-2304"}).status == 201
    assert read(share, "file") == b"x" * 768 + bytes(1537) + b"x" * 1791
    assert ranges(file) == [(0, 1023), (2048, 4095)]


def test_a_1_tib_file_is_written_and_read_anywhere(file):
    file.create_file(TIB)
    for offset in (TIB // 2, TIB - 512):
        write(file, offset, b"x" * 512)
    assert ranges(file) == [(TIB // 2, TIB // 2 + 511), (TIB - 512, TIB - 1)]
    assert file.download_file(TIB - 514, 4).readall() == b"\0\0xx"
    file.clear_range(0, TIB)
    assert (ranges(file), file.get_file_properties().size) == ([], TIB)


@pytest.mark.parametrize("offset", [SIZE - 1, SIZE, TIB])
def test_a_write_does_not_grow_the_file(file, offset):
    with refused(416, "InvalidRange"):
        write(file, offset, b"xx")
    assert ranges(file) == []


def test_a_write_is_at_most_4_mib(file):
    file.resize_file(5 * MIB)
    with refused(413, "RequestBodyTooLarge"):
        write(file, 0, bytes(4 * MIB + 1))
    assert ranges(file) == []


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"x-ms-range": None}, "MissingRequiredHeader"),
        ({"x-ms-write": None}, "MissingRequiredHeader"),
        ({"x-ms-write": "append"}, "InvalidHeaderValue"),
        ({"x-ms-write": "clear"}, "InvalidHeaderValue"),
        ({"x-ms-range": "bytes=0-"}, "InvalidHeaderValue"),
        ({"x-ms-range": "bytes=2-0"}, "InvalidHeaderValue"),
        ({"x-ms-range": "bytes=0-9"}, "InvalidHeaderValue"),
        ({"content-md5": md5(b"other")}, "Md5Mismatch"),
        ({"content-md5": "short"}, "InvalidMd5"),
    ],
    ids=str,
)
def test_a_faulty_write_changes_nothing(share, rest, change, code):
    put(share, "file", b"0123456789")
    headers = {"x-ms-write": "update", "x-ms-range": "bytes=0-2"} | change
    assert rest(*PUT, headers, b"abc").error == (400, code)
    assert read(share, "file") == b"0123456789"


def test_parallel_writes_all_land(share, file):
    blocks = [bytes([number]) * 256 for number in range(1, 33)]
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda index: write(file, index * 256, blocks[index]), range(32)))
    assert read(share, "file") == b"".join(blocks)


@pytest.mark.parametrize("scale", [SIZE, MIB])
def test_random_writes_clears_and_resizes_match_a_byte_array(share, file, rest, scale):
    chance = random.Random(scale)
    model = bytearray(SIZE)
    for _ in range(60):
        start, end = sorted(chance.sample(range(len(model) + 1), 2))
        match chance.choice(["write", "write", "clear", "resize"]):
            case "write":
                model[start:end] = chance.randbytes(end - start)
                write(file, start, bytes(model[start:end]))
            case "clear":
                model[start:end] = bytes(end - start)
                rest(*PUT, {"x-ms-write": "clear", "x-ms-range": f"bytes={start}-{end - 1}"})
            case "resize":
                size = chance.randint(1, scale)
                model = model[:size].ljust(size, b"\0")
                file.resize_file(size)
        assert md5(read(share, "file")) == md5(model)
