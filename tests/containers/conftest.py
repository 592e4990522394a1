"""The one deployment that the tests of containers share, since it takes minutes to build."""

import shutil
from collections import Counter
from contextlib import closing, suppress

import docker
import pytest

from tests.containers.bases import stand_in_image
from tests.containers.deployment import Deployment
from tests.corpora import write
from tests.encoders import write_encoder
from tests.processes import (
    ROOT,
    phrasemill,
)

PARSER = ROOT / "parsers" / "tested.udpipe"
ENCODER = ROOT / "parsers" / "tested-encoder"


@pytest.fixture(scope="package")
def parser(tmp_path_factory):
    phrase = "(NP (NN s1) (NN s2))"
    treebank = write(tmp_path_factory.mktemp("parser") / "treebank", [[phrase]] * 40)
    PARSER.parent.mkdir(exist_ok=True)
    phrasemill("train", "parser", treebank, "-o", PARSER)
    write_encoder(ENCODER)
    yield PARSER
    shutil.rmtree(ENCODER)
    PARSER.unlink()
    with suppress(OSError):  # The folder may hold the user's own parsers.
        PARSER.parent.rmdir()


@pytest.fixture(scope="package")
def deployment(parser):
    with closing(docker.from_env(timeout=600)) as engine:
        deployment = Deployment(engine, stand_in_image(engine))
        deployment.sent = Counter()
        try:
            deployment.compose("build")
            deployment.guide_output = deployment.follow_guide()
            yield deployment
        finally:
            deployment.compose("down", "--volumes", "--timeout", 1)
