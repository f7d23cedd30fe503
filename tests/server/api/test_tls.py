"""Certificates and bundles as operators have them, against real handshakes."""

import datetime
import ipaddress
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, ed25519, rsa

from corc_core.errors import InputError
from corc_core.protocol.transport import Endpoint
from corc_server.api.guard import tls_credentials

KEYS = {
    "RSA": lambda: rsa.generate_private_key(65537, 2048),
    "P-256": lambda: ec.generate_private_key(ec.SECP256R1()),
    "P-384": lambda: ec.generate_private_key(ec.SECP384R1()),
    "P-521": lambda: ec.generate_private_key(ec.SECP521R1()),
    "Ed25519": ed25519.Ed25519PrivateKey.generate,
}


def self_signed(folder, kind):
    key, name, now = KEYS[kind](), x509.Name.from_rfc4514_string("CN=corc"), datetime.datetime.now(datetime.UTC)
    day, address = datetime.timedelta(days=1), x509.IPAddress(ipaddress.ip_address("127.0.0.1"))
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    builder = builder.add_extension(x509.SubjectAlternativeName([address]), critical=False)
    certificate, pem = builder.sign(key, None if kind == "Ed25519" else hashes.SHA256()), serialization.Encoding.PEM
    (folder / "cert.pem").write_bytes(certificate.public_bytes(pem))
    (folder / "key.pem").write_bytes(
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    )
    return folder / "cert.pem", folder / "key.pem"


def connects(credentials, trusted):
    server = grpc.server(ThreadPoolExecutor(1))
    port = server.add_secure_port("127.0.0.1:0", credentials)
    server.start()
    with Endpoint(f"127.0.0.1:{port}", tls_ca=trusted).channel() as channel, pytest.raises(grpc.RpcError) as answer:
        channel.unary_unary("/no/Method")(b"")
    server.stop(None)
    return answer.value.code() == grpc.StatusCode.UNIMPLEMENTED


@pytest.mark.parametrize("kind", ["RSA", "P-256", "P-384"])
def test_a_key_that_is_accepted_can_be_reached(tmp_path, kind):
    certificate, key = self_signed(tmp_path, kind)
    assert connects(tls_credentials(certificate, key), certificate)


@pytest.mark.parametrize("kind", ["P-521", "Ed25519"])
def test_a_key_that_nobody_could_reach_is_refused(tmp_path, kind):
    certificate, key = self_signed(tmp_path, kind)
    assert not connects(grpc.ssl_server_credentials([(key.read_bytes(), certificate.read_bytes())]), certificate)
    with pytest.raises(InputError, match="use RSA, P-256 or P-384"):
        tls_credentials(certificate, key)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "latin-1"])
def test_a_bundle_may_have_comments_in_any_language(tmp_path, encoding):
    other = self_signed(tmp_path, "P-256")[0].read_text()
    certificate, key = self_signed(tmp_path, "P-384")
    bundle = f"# Autorité\n{certificate.read_text()}# Prüfstelle\n{other}"
    (tmp_path / "bundle.pem").write_text(bundle, encoding, newline="\r\n")
    assert connects(tls_credentials(certificate, key), tmp_path / "bundle.pem")


@pytest.mark.parametrize("text", ["", "# nothing\n", "-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n"])
def test_a_bundle_without_a_certificate_is_named(tmp_path, text):
    (tmp_path / "ca.pem").write_text(text)
    with pytest.raises(InputError, match=r"ca\.pem is not a PEM certificate"):
        Endpoint("127.0.0.1:1", tls_ca=tmp_path / "ca.pem")
