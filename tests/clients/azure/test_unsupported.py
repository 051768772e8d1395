"""What is not built says so, and does nothing in its place."""

import pytest
from support import fill, read, refused, tree

SDDL = "O:BAG:BAD:(A;;FA;;;BA)"
LEASE = "00000000-0000-0000-0000-000000000001"

CALLS = {
    "lease a share": lambda share, file: share.acquire_lease(),
    "lease a file": lambda share, file: file.acquire_lease(),
    "delete under a lease": lambda share, file: file.delete_file(lease=LEASE),
    "list a file's handles": lambda share, file: list(file.list_handles()),
    "list all handles": lambda share, file: list(share.get_directory_client().list_handles()),
    "close handles": lambda share, file: file.close_all_handles(),
    "copy": lambda share, file: share.get_file_client("new").start_copy_from_url(file.url),
    "abort a copy": lambda share, file: file.abort_copy("id"),
    "copy a range": lambda share, file: file.upload_range_from_url(file.url, 0, 2, 2),
    "compare ranges": lambda share, file: list(file.list_ranges_diff(share.create_snapshot())),
    "create with data": lambda share, file: file.create_file(4, data=b"data"),
    "create with a permission": lambda share, file: file.create_file(4, file_permission=SDDL),
    "get an ACL": lambda share, file: share.get_share_access_policy(),
    "set an ACL": lambda share, file: share.set_share_access_policy({}),
    "create a permission": lambda share, file: share.create_permission_for_share(SDDL),
    "get a permission": lambda share, file: share.get_permission_for_share("key"),
    "hard link": lambda share, file: share.get_file_client("new").create_hardlink("file"),
    "symbolic link": lambda share, file: share.get_file_client("new").create_symlink("file"),
    "read a link": lambda share, file: file.get_symlink(),
}
SERVICE_CALLS = {
    "get properties": lambda service, name: service.get_service_properties(),
    "set properties": lambda service, name: service.set_service_properties(cors=[]),
    "undelete": lambda service, name: service.undelete_share(name, "01D60F8BB59A4652"),
    "NFS": lambda service, name: service.create_share(name, protocols="NFS"),
}


@pytest.mark.parametrize("call", CALLS)
def test_in_a_share(share, call):
    fill(share, "file")
    with refused(400, "FeatureNotSupported"):
        CALLS[call](share, share.get_file_client("file"))
    assert (tree(share), read(share, "file")) == (["file"], b"file")


@pytest.mark.parametrize("call", SERVICE_CALLS)
def test_on_the_service(service, name, call):
    with refused(400, "FeatureNotSupported"):
        SERVICE_CALLS[call](service, name)
    assert list(service.list_shares(name)) == []


def test_the_message_names_the_feature(rest):
    reply = rest("PUT", "?restype=share&comp=lease", {"x-ms-lease-action": "acquire"})
    assert "lease" in reply.xml.findtext("Message").lower()
