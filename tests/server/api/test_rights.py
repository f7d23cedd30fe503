"""Every RPC, with every kind of token and with none."""

import contextlib

import grpc
import pytest
from google.protobuf.message_factory import GetMessageClass

import corc
from corc_core.protocol.messages import PROTOCOL_VERSION
from corc_core.stubs import jobs_pb2, workers_pb2, workers_pb2_grpc
from corc_server.api.tokens import Caller, Tokens, read_named_tokens
from scripts.cluster import Cluster
from tests.support import scattered

SMALL = {"instance": {"x": [0, 3], "y": [0, 4], "demands": [0, 1], "fleet": [{"capacity": 5}]}}
RPCS = {
    f"/{service.full_name}/{method.name}": GetMessageClass(method.input_type)
    for module in (jobs_pb2, workers_pb2)
    for service in module.DESCRIPTOR.services_by_name.values()
    for method in service.methods
}
REFLECTION, HEALTH = "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo", "/grpc.health.v1.Health/Check"
FIELDS = {
    "job": SMALL | {"method": {"time_limit": 1}, "seconds_spent": 100},  # It ends at once, even without a worker.
    "piece": SMALL,
    "last": True,
    "stop": "1",
    "hello": {"protocol_version": PROTOCOL_VERSION, "processes": 1},
}
# What these answer to a caller who is let in, but names no map.
WITHOUT_A_MAP = {"FindMap": "INVALID_ARGUMENT", "UploadMap": "INVALID_ARGUMENT", "FetchMap": "NOT_FOUND"}
STRANGER, DENIED = "UNAUTHENTICATED", "PERMISSION_DENIED"
# By token: a call that names no job, one that names a job of north's, and a worker's.
EXPECTED = {
    None: (STRANGER, STRANGER, STRANGER),
    "wrong": (STRANGER, STRANGER, STRANGER),
    "north": (STRANGER, STRANGER, STRANGER),
    "for-workers": (DENIED, DENIED, "OK"),
    "for-north": ("OK", "OK", DENIED),
    "for-north-too": ("OK", "OK", DENIED),
    "for-south": ("OK", "NOT_FOUND", DENIED),
    "for-all": ("OK", "OK", DENIED),
}


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    folder, named = (
        tmp_path_factory.mktemp("shared"),
        "# teams\nnorth for-north\nnorth for-north-too\n\nsouth\tfor-south",
    )
    files = {"token-file": "for-all", "worker-token-file": "for-workers", "client-tokens-file": named}
    for option, text in files.items():
        (folder / option).write_text(text + "\n")
    with Cluster(folder, "--log-level=debug", *(f"--{option}={folder / option}" for option in files)) as cluster:
        yield cluster.start_server()
        assert "for-" not in cluster.log
        assert "Traceback" not in cluster.log


def call(channel, method, token, job_id):
    kind, values = RPCS.get(method), FIELDS | {"job_id": job_id}
    request = (
        kind(**{name: values[name] for name in kind.DESCRIPTOR.fields_by_name if name in values}) if kind else None
    )
    metadata = [("authorization", f"Bearer {token}")] if token else []
    requests = iter([request.SerializeToString() if kind else b""])
    try:
        list(channel.stream_stream(method)(requests, metadata=metadata, timeout=60))
    except grpc.RpcError as error:
        return error.code().name
    return "OK"


@pytest.mark.parametrize("token", EXPECTED)
def test_every_rpc_with_every_token(shared, token):
    about_none, about_a_job, as_worker = EXPECTED[token]
    answers, expected = {}, {}
    with grpc.insecure_channel(shared.address) as channel, shared.client(token="for-north") as north:
        for method in [*RPCS, REFLECTION, HEALTH]:
            names_a_job = method in RPCS and "job_id" in RPCS[method].DESCRIPTOR.fields_by_name
            job = north.cancel(north.submit(scattered(3))).job_id if names_a_job else ""
            answers[method] = call(channel, method, token, job)
            expected[method] = (
                about_a_job if names_a_job else as_worker if "Worker" in method.split("/")[1] else about_none
            )
            if expected[method] == "OK":
                expected[method] = WITHOUT_A_MAP.get(method.rpartition("/")[2], "OK")
            if names_a_job and about_a_job != "OK":
                assert north.status(job).owner == "north"
    assert answers == expected | {HEALTH: "OK"}


@pytest.mark.parametrize(("more", "code"), [([], "OK"), ([{"report": {"busy_seconds": -1}}], "INVALID_ARGUMENT")])
def test_a_workers_stream_that_ends_at_once_gets_its_status(shared, more, code):
    requests = [workers_pb2.WorkRequest(**fields) for fields in ({"hello": FIELDS["hello"]}, *more)]
    with grpc.insecure_channel(shared.address) as channel:
        work, token = workers_pb2_grpc.WorkerServiceStub(channel).Work, [("authorization", "Bearer for-workers")]
        streams = [work(iter(requests), metadata=token, timeout=60) for _ in range(100)]
        for stream in streams:
            with contextlib.suppress(grpc.RpcError):
                list(stream)
            assert stream.code().name == code


def test_names_keep_their_jobs_and_request_ids_apart_through_a_restart(shared):
    def submit(token, customers):
        with shared.client(token=token) as client:
            return client.submit(scattered(customers), request_id="monday")

    jobs = {token: submit(token, 3 + len(token)) for token in ("for-north", "for-south", "for-all")}
    shared.kill_server()
    shared.start_server()
    assert len(set(jobs.values())) == 3
    for token, job in jobs.items():
        assert submit(token, 3 + len(token)) == job
        with shared.client(token=token) as client:
            seen = {status.job_id for status in client.jobs()} & set(jobs.values())
        assert seen == (set(jobs.values()) if token == "for-all" else {job})
    with shared.client(token="for-south") as south, pytest.raises(corc.ServiceError, match="there is no job"):
        south.cancel(jobs["for-north"])


@pytest.mark.parametrize(
    ("tokens", "given", "caller"),
    [
        (Tokens(), None, Caller(True, True)),
        (Tokens("one"), "one", Caller(True, True)),
        (Tokens("one"), None, None),
        (Tokens(worker="two"), None, Caller(True, False)),
        (Tokens(worker="two"), "two", Caller(False, True)),
        (Tokens("one", named=[("north", "three")]), "one", Caller(True, True)),
    ],
)
def test_a_server_with_fewer_kinds_of_token(tokens, given, caller):
    assert tokens.caller([("authorization", f"Bearer {given}")] if given else []) == caller


@pytest.mark.parametrize(
    ("text", "worker", "says"),
    [
        ("north secret\nsecret\n", "other", "line 2: expected a name"),
        ("# nobody\n", "other", "no lines"),
        ("north secret\nsouth secret\n", "other", "given twice"),
        ("north secret\n", "secret", "given twice"),
        ("north secret\n", None, "workers need a token"),
    ],
)
def test_mistakes_in_the_tokens_are_named_and_no_token_is(tmp_path, text, worker, says):
    (tmp_path / "teams").write_text(text)
    with pytest.raises(corc.InputError, match=says) as refused:
        Tokens(None, worker, read_named_tokens(tmp_path / "teams"))
    assert "secret" not in str(refused.value)
