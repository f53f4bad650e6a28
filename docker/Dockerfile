# Built from the repository's root, by the Compose files or with: docker build -f docker/Dockerfile .
FROM python:3.11-slim-bookworm AS build
RUN pip install --no-cache-dir 'uv>=0.13,<0.14'
ENV UV_PROJECT_ENVIRONMENT=/opt/sunlake UV_COMPILE_BYTECODE=1 UV_NO_CACHE=1
WORKDIR /source
COPY pyproject.toml uv.lock ./
RUN uv sync --locked --no-dev --extra s3 --extra postgres --extra celery --no-install-project
COPY . .
RUN uv sync --locked --no-dev --extra s3 --extra postgres --extra celery --no-editable

FROM python:3.11-slim-bookworm
# A new volume takes the owner of the folder that it is mounted on.
RUN useradd --uid 10001 --create-home sunlake \
    && install -d -o sunlake -g sunlake /var/lib/sunlake /var/lib/spool /var/lib/airflow
COPY --from=build /opt/sunlake /opt/sunlake
COPY docker/dags /opt/dags
ENV PATH=/opt/sunlake/bin:$PATH
USER 10001
CMD ["sunlake", "--help"]
