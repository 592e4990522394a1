# One image for the coordinator and every kind of worker. It builds with or without BuildKit.
ARG PYTHON_IMAGE=python:3.11-slim

FROM ${PYTHON_IMAGE} AS build
ENV PATH=/opt/phrasemill/bin:$PATH PIP_NO_CACHE_DIR=1
WORKDIR /source

# The libraries have a layer of their own, which a change to the code leaves alone.
COPY pyproject.toml requirements.lock ./
# Such as ja,udpipe,encoder.
ARG EXTRAS=
RUN python3 -m venv /opt/phrasemill \
    && python -c 'import sys, tomllib; project = tomllib.load(open("pyproject.toml", "rb"))["project"]; \
extras = [project["optional-dependencies"][name] for name in sys.argv[1:]]; \
print(*sum(extras, project["dependencies"]), sep="\n")' $(echo "$EXTRAS" | tr , " ") > needed \
    && pip install --quiet --only-binary :all: --constraint requirements.lock --requirement needed

# Running the example compiles the kernels and saves them beside their source, where any user can
# read them. A worker compiles those of the dependency model, of chunking and of translation by
# trees when it first needs them. Then out goes what only a developer would use.
COPY . .
RUN PIP_CONSTRAINT=requirements.lock pip install --quiet --no-deps . \
    && printf '火车站\ttrain station\n' > words \
    && phrasemill run examples/travel.zh-en.tsv --pair zh-en --dictionary words -o table \
    && for format in tsv links spans shortlist glossary; do \
        phrasemill export --format $format -o table || exit; done \
    && phrasemill check \
    && phrasemill lookup 火车站 --explain > table \
    && echo 请问，我们的酒店在哪里？ | phrasemill translate --nbest 2 > table \
    && phrasemill run --filter regression \
    && phrasemill align examples/travel.zh-en.tsv --pair zh-en --dictionary words \
        --aligner cascade --symmetrize grow-diag > table \
    && echo '(NP (JJ red) (NN car))' > tree \
    && phrasemill run --source-trees tree --target-trees tree --pair en-fr -w parsed \
    && phrasemill export --format templates -w parsed -o table \
    && mkdir -p parsers \
    && pip uninstall --quiet --yes pip setuptools \
    && cd /opt/phrasemill/lib/python3*/site-packages \
    && rm -rf pyarrow/include pyarrow/src pyarrow/tests pyarrow/*flight* numba/tests \
        numba/cuda/tests numpy/*/tests

FROM ${PYTHON_IMAGE}
# The official image has no bytecode for its standard library, so every start would compile that.
RUN python3 -m compileall -q -x '/(tests?|idlelib|lib2to3|site-packages)/' \
        "$(python3 -c 'import sysconfig; print(sysconfig.get_path("stdlib"))')" \
    && useradd --uid 10001 --create-home phrasemill \
    && install --directory --owner phrasemill --group phrasemill /data /store /models
COPY --from=build /opt/phrasemill /opt/phrasemill
COPY --from=build --chown=phrasemill:phrasemill /source/parsers /parsers

ENV PATH=/opt/phrasemill/bin:$PATH PHRASEMILL_WORKSPACE=/data/workspace
USER 10001
WORKDIR /data
CMD ["phrasemill", "--help"]
