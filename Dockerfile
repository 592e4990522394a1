# One image for the coordinator and every kind of worker. It builds with or without BuildKit.
ARG PYTHON_IMAGE=python:3.11-slim

FROM ${PYTHON_IMAGE} AS build
ENV PATH=/opt/phrasemill/bin:$PATH NUMBA_CACHE_DIR=/var/cache/phrasemill PIP_NO_CACHE_DIR=1
WORKDIR /source

# The libraries have a layer of their own, which a change to the code leaves alone.
COPY pyproject.toml requirements.lock ./
# Segmenters and parsers, such as ja,udpipe.
ARG EXTRAS=
RUN python3 -m venv /opt/phrasemill \
    && python -c 'import sys, tomllib; project = tomllib.load(open("pyproject.toml", "rb"))["project"]; \
extras = [project["optional-dependencies"][name] for name in sys.argv[1:]]; \
print(*sum(extras, project["dependencies"]), sep="\n")' $(echo "$EXTRAS" | tr , " ") > needed \
    && pip install --quiet --only-binary :all: --constraint requirements.lock --requirement needed

# Running the example compiles the kernels, but for those of the dependency model and of chunking,
# which a worker compiles when it first needs them. Then out goes what only a developer would use.
COPY . .
RUN PIP_CONSTRAINT=requirements.lock pip install --quiet --no-deps . \
    && printf '火车站\ttrain station\n' > words \
    && phrasemill run examples/travel.zh-en.tsv --pair zh-en --dictionary words -o table \
    && for format in tsv links spans shortlist glossary; do \
        phrasemill export --format $format -o table || exit; done \
    && phrasemill check \
    && phrasemill lookup 火车站 --explain > table \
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
RUN useradd --uid 10001 --create-home phrasemill \
    && install --directory --owner phrasemill --group phrasemill /data /store
COPY --from=build /opt/phrasemill /opt/phrasemill
COPY --from=build --chown=phrasemill:phrasemill /source/parsers /parsers
# Writable, since another kind of processor than the builder's compiles the kernels again.
COPY --from=build --chown=phrasemill:phrasemill /var/cache/phrasemill /var/cache/phrasemill

ENV PATH=/opt/phrasemill/bin:$PATH \
    NUMBA_CACHE_DIR=/var/cache/phrasemill \
    PHRASEMILL_WORKSPACE=/data/workspace
USER 10001
WORKDIR /data
CMD ["phrasemill", "--help"]
