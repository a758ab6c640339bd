"""Weak passwords, and the hashes that other systems made."""

import hashlib
import unicodedata
from dataclasses import replace

import bcrypt
import pytest
from argon2 import PasswordHasher, Type
from django.contrib.auth import hashers

from tenantry.features.accounts import password_hashes
from tenantry.records.people.users import USER, user_at
from tenantry.table.transaction import Transaction
from tests.dashboard.visitor import Visitor
from tests.support.world import PASSWORD, add_second_factor, new_email, prove_email

COMMON = "Password123"
# Too short for a new password, and changed by NFKC.
OLD = "ﬁ½é"


def by_django(hasher, **cost):
    made = type(hasher.__name__, (hasher,), cost)()
    return lambda password: made.encode(password, made.salt())


def by_better_auth(password):
    salt, normal = "0f" * 16, unicodedata.normalize("NFKC", password).encode()
    return f"{salt}:{hashlib.scrypt(normal, salt=salt.encode(), n=16384, r=16, p=1, maxmem=2**26).hex()}"


def by_bcrypt(version):
    return lambda password: f"${version}" + bcrypt.hashpw(password.encode()[:72], bcrypt.gensalt(4)).decode()[3:]


HASHERS = {
    "argon2i": PasswordHasher(1, 64, 1, type=Type.I).hash,
    "argon2id at our own cost": PasswordHasher(2, 19 * 1024, 1).hash,
    **{f"bcrypt {version}": by_bcrypt(version) for version in ("2a", "2b", "2y")},
    "better auth": by_better_auth,
    "django argon2": by_django(hashers.Argon2PasswordHasher, memory_cost=64),
    "django bcrypt": by_django(hashers.BCryptPasswordHasher, rounds=4),
    "django bcrypt_sha256": by_django(hashers.BCryptSHA256PasswordHasher, rounds=4),
    "django pbkdf2_sha1": by_django(hashers.PBKDF2SHA1PasswordHasher, iterations=10),
    "django pbkdf2_sha256": by_django(hashers.PBKDF2PasswordHasher, iterations=10),
    "django scrypt": by_django(hashers.ScryptPasswordHasher, work_factor=16),
}


def store_hash(person, password_hash):
    tx = Transaction()
    tx.put(USER, replace(tx.need(user_at(person.id)), password_hash=password_hashes.check(password_hash)))
    tx.commit()


def stored_hash(person):
    return Transaction().need(user_at(person.id)).password_hash


@pytest.mark.usefixtures("real_hashing")
@pytest.mark.parametrize("name", HASHERS)
def test_an_old_password_signs_in_and_is_hashed_anew(api, team, name):
    def log_in(password):
        return api.post("/v1/auth/login", {"email": team.owner.email, "password": password}).status

    store_hash(team.owner, old := HASHERS[name](OLD))
    assert (log_in(OLD + "x"), stored_hash(team.owner)) == (401, old)
    assert log_in(OLD) == 200
    assert old != (new := stored_hash(team.owner))
    assert (new.startswith("$argon2id$v=19$m=19456,t=2,p=1$"), log_in(OLD), stored_hash(team.owner)) == (True, 200, new)


def test_a_password_that_an_old_bcrypt_cut_at_72_bytes_signs_in(api, team):
    store_hash(team.owner, by_bcrypt("2b")("é" * 50))
    api.post("/v1/auth/login", {"email": team.owner.email, "password": "é" * 50}).ok()


def test_an_old_password_is_hashed_anew_although_the_code_comes_on_another_page(api, team):
    prove_email(team.owner)
    _, codes = add_second_factor(team.owner)
    store_hash(team.owner, by_bcrypt("2b")(OLD))
    step = Visitor(api).get("/dashboard/login").submit("login", email=team.owner.email, password=OLD)
    assert (step.offers, stored_hash(team.owner)[:9]) == ({"code"}, "$argon2id")
    assert step.submit("code", code=codes[0]).url == "/dashboard/overview"


@pytest.mark.parametrize(
    ("name", "cheap", "dear"),
    [
        ("argon2i", "m=64,", "m=1048576,"),
        ("argon2i", "t=1,", "t=100000,"),
        ("bcrypt 2b", "$04$", "$16$"),
        ("django pbkdf2_sha256", "$10$", "$50000000$"),
        ("django scrypt", "scrypt$16$", "scrypt$1048576$"),
    ],
)
def test_a_cost_that_a_sign_in_cannot_afford_is_refused(name, cheap, dear):
    with pytest.raises(ValueError, match="too slow"):
        password_hashes.check(HASHERS[name](OLD).replace(cheap, dear))


@pytest.mark.parametrize("name", HASHERS)
def test_a_hash_that_is_cut_off_is_refused(name):
    with pytest.raises(ValueError, match="truncated"):
        password_hashes.check(HASHERS[name](OLD)[:-25])


def test_the_dashboard_refuses_a_common_password_in_every_form(api, team, mailbox):
    api.post("/v1/auth/password-reset", {"email": team.owner.email}).ok(202)
    reset, invite = mailbox(team.owner.email, "Reset")[0].token, team.invite(new_email(), "member")["token"]
    pages = [
        Visitor(api).get("/dashboard/signup").submit("signup", email=new_email(), password=COMMON),
        Visitor(api).get(f"/dashboard/invite?token={invite}").submit("signup", password=COMMON),
        Visitor(api).get(f"/dashboard/reset-password?token={reset}").submit("reset", password=COMMON),
        Visitor(api)
        .signed_in(team.owner)
        .get("/dashboard/account")
        .submit("password", current_password=PASSWORD, password=COMMON),
    ]
    assert [(page.invalid, "too common" in page.text) for page in pages] == [(["password"], True)] * 4


def test_the_api_refuses_one_only_if_the_product_file_says_so(own_stack, api, root):
    account = {"email": new_email(), "password": COMMON}
    api.post("/v1/auth/signup", account).ok(201)
    root.apply(refuse_common_passwords=True)
    api.post("/v1/auth/signup", account | {"email": new_email()}).refused(400, "validation_error", "too common")
    api.post("/v1/auth/login", account).ok()
