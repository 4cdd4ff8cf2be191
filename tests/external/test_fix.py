"""Code gives the same results after `fix`, when it runs against the real libraries."""

import os
import subprocess
import sys
from pathlib import Path

MODELS = """
from typing import List, Optional

from sqlalchemy import ForeignKey
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column, relationship


class Base(DeclarativeBase):
    pass


class User(Base):
    __tablename__ = "users"
    id: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[Optional[str]]
    posts: Mapped[List["Post"]] = relationship(back_populates="author")


class Post(Base):
    __tablename__ = "posts"
    id: Mapped[int] = mapped_column(primary_key=True)
    author_id: Mapped[Optional[int]] = mapped_column(ForeignKey("users.id"))
    author: Mapped[Optional["User"]] = relationship(back_populates="posts")
"""

QUERIES = """
from sqlalchemy import create_engine, func
from sqlalchemy.orm import Session, joinedload

from models import Base, Post, User

engine = create_engine("sqlite://")
Base.metadata.create_all(engine)
with Session(engine) as db:
    db.add_all([User(name="a", posts=[Post(), Post()]), User(name="b"), User(), Post()])
    db.commit()
    print(db.query(User).get(2).name, db.query(User).get(9))
    print([user.id for user in db.query(User).order_by(User.id.desc()).all()])
    print([user.id for user in db.query(User).join(User.posts).all()])
    print([len(user.posts) for user in db.query(User).options(joinedload(User.posts)).all()])
    print(len(db.query(User).options(joinedload(User.posts)).first().posts))
    print(db.query(User).filter_by(name="b").first().id, db.query(User).filter(User.id > 9).first())
    print(db.query(User).filter(User.id == 1, User.name == "a").one().name)
    print(db.query(User).filter_by(id=9).one_or_none(), db.query(User).filter_by(id=2).scalar().name)
    print(db.query(User.name).order_by(User.id).all(), db.query(User.id, User.name).first())
    print(db.query(func.max(User.id)).scalar(), db.query(User).join(User.posts).count())
    page = (
        db.query(Post)
        .filter(Post.author_id.is_not(None))  # written by someone
        .offset(1)
        .limit(5)
        .all()
    )
    print([post.id for post in page])
"""

SCHEMAS = """
import typing
from types import SimpleNamespace
from typing import DefaultDict, Dict, List, Optional, Union

from pydantic import BaseModel, root_validator, validator


class Node(BaseModel):
    name: str
    parent: Optional["Node"] = None
    tags: List[Union[int, "Node", None]] = []
    extra: Optional[Dict[str, int]] = None

    class Config:
        anystr_strip_whitespace = False
        from_attributes = True

    @root_validator(pre=True)
    def default_name(cls, values):
        return {"name": "none", **values} if isinstance(values, dict) else values

    @validator("name")
    def shout(cls, value):
        return value.upper()


def walk(node: Optional["Node"], seen: List[str] = [], *, counts: Optional[DefaultDict[str, int]] = None):
    return [*seen, node.name]


node = Node.parse_obj({"name": "a", "parent": {}, "tags": [1, {"name": "b"}, None]})
print(node.dict(exclude_none=True), node.json(), Node.parse_raw('{"name": "c"}'))
print(Node.from_orm(SimpleNamespace(name="d")), Node.model_json_schema(), walk(node))
print(typing.get_type_hints(walk)["node"] == (Node | None))
"""

SERVICE = """
class Bank:
    async def rate(self):
        return 2


async def lookup():
    return await Bank().rate()


async def price(cents):
    return cents * await lookup()


async def status(http):
    response = await http.get("/")
    http.close()
    return response.json()["status"]
"""

MOCK_TESTS = """
from unittest import mock
from unittest.mock import MagicMock, Mock, patch

import pytest

import service

pytestmark = pytest.mark.asyncio


@pytest.fixture
def http():
    return MagicMock()


async def test_fixture(http):
    http.get.return_value.json.return_value = {"status": "up"}
    assert await service.status(http) == "up"
    http.close.assert_called_once()


async def test_local():
    http = mock.Mock()
    http.get.return_value.json.return_value = {"status": "up"}
    assert await service.status(http) == "up"


async def test_keywords():
    http = MagicMock(**{"get.return_value.json.return_value": {"status": "up"}})
    assert await service.status(http) == "up"


async def test_patched_class():
    with patch("service.Bank") as bank:
        bank.return_value.rate.return_value = 3
        assert await service.price(2) == 6


@patch("service.lookup", new_callable=MagicMock)
async def test_decorator(lookup):
    lookup.return_value = 4
    assert await service.price(2) == 8


async def test_mocker(mocker):
    mocker.patch("service.lookup", mocker.Mock(return_value=5))
    assert await service.price(2) == 10


async def test_monkeypatch(monkeypatch):
    monkeypatch.setattr(service.Bank, "rate", Mock(return_value=6))
    assert await service.price(2) == 12
"""


def python(folder: Path, *args: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run([sys.executable, "-B", *args], cwd=folder, capture_output=True, text=True, check=False)


def output(folder: Path, script: str) -> str:
    run = python(folder, script)
    assert run.returncode == 0, run.stderr
    return run.stdout


def fix(folder: Path) -> None:
    subprocess.run([os.environ["OLDHABITS"], "fix", "--unsafe", "--no-cache"], cwd=folder, check=True)


def test_queries_give_the_same_rows(tmp_path: Path) -> None:
    (tmp_path / "models.py").write_text(MODELS)
    (tmp_path / "queries.py").write_text(QUERIES)
    before = output(tmp_path, "queries.py")
    fix(tmp_path)
    assert ".query(" not in (tmp_path / "queries.py").read_text()
    assert "Mapped[str | None]" in (tmp_path / "models.py").read_text()
    assert output(tmp_path, "queries.py") == before


def test_models_behave_the_same_and_use_nothing_deprecated(tmp_path: Path) -> None:
    (tmp_path / "schemas.py").write_text(SCHEMAS)
    before = output(tmp_path, "schemas.py")
    assert python(tmp_path, "-W", "error", "schemas.py").returncode != 0
    fix(tmp_path)
    assert "Optional" not in (tmp_path / "schemas.py").read_text()
    assert output(tmp_path, "schemas.py") == before
    assert python(tmp_path, "-W", "error", "schemas.py").returncode == 0


def test_tests_with_awaited_mocks_fail_before_and_pass_after(tmp_path: Path) -> None:
    (tmp_path / "service.py").write_text(SERVICE)
    (tmp_path / "test_service.py").write_text(MOCK_TESTS)
    assert "7 failed" in python(tmp_path, "-m", "pytest", "-q").stdout
    fix(tmp_path)
    after = python(tmp_path, "-m", "pytest", "-q", "-W", "error::RuntimeWarning").stdout
    assert "7 passed" in after, after
