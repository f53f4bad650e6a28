"""The services of the Compose files as plain processes, with the same commands and settings.

Only addresses and paths change: hosts become loopback, ports free ones, and mounts folders.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import psutil
import yaml

from sunlake.services.processes import free_port
from support.brokers import program, unavailable
from support.installation import Process, until

DOCKER = Path(__file__).parents[2] / "docker"
PORTS = ("1883", "5432", "6379", "8080", "8050")


def resolved(folder, *files):
    """As docker-compose reads them, with the .env in that folder."""
    words = [program("docker-compose"), "--env-file", folder / ".env"]
    words += [word for name in files for word in ("-f", DOCKER / name)]
    bare = {"PATH": "/usr/bin:/bin"}
    return subprocess.run([*words, "config"], env=bare, capture_output=True, text=True)


def secrets(folder, **more):
    subprocess.run([DOCKER / "secrets.sh", folder / ".env"], check=True)
    with (folder / ".env").open("a") as file:
        file.writelines(f"{name}={value}\n" for name, value in more.items())
    return dict(line.split("=", 1) for line in (folder / ".env").read_text().splitlines())


class Stack:
    def __init__(self, files, settings, **variables):
        # PostgreSQL and Mosquitto give up root, and then could not enter pytest's folder.
        self.folder = Path(tempfile.mkdtemp())
        self.folder.chmod(0o755)
        self.secrets = secrets(self.folder, **variables)
        self.services = yaml.safe_load(resolved(self.folder, *files).stdout)["services"]
        self.ports = {port: str(free_port()) for port in PORTS}
        self.running, self._metrics = {}, {}
        (self.folder / "settings").mkdir()
        shipped = yaml.safe_load((DOCKER / "settings/sunlake.yaml").read_text())
        (self.folder / "settings/sunlake.yaml").write_text(yaml.safe_dump(shipped | settings))

    def _here(self, name, text):
        """`name` is a service, or one of its replicas as in worker.1."""
        own = self.folder / name
        places = {"/opt/dags": DOCKER / "dags", "/etc/sunlake": self.folder / "settings"}
        places |= {"/var/lib/airflow": own / "airflow", "/mosquitto": own / "mosquitto"}
        for mount in self.services[name.partition(".")[0]].get("volumes", ()):
            source, target, _ = mount.split(":")
            if not source.startswith("/"):
                places[target] = self.folder / "volumes" / source
                places[target].mkdir(parents=True, exist_ok=True)
        ports = self.ports | {"9100": self._metrics.setdefault(name, str(free_port()))}
        text = re.sub(rf"(?<=[/@])({'|'.join(self.services)})(?=:\d)|0\.0\.0\.0", "127.0.0.1", text)
        text = re.sub(rf"(?<![\w-])({'|'.join(ports)})(?![\w-])", lambda port: ports[port[0]], text)
        paths = "|".join(sorted(places, key=len, reverse=True))
        text = re.sub(rf"(?<![\w/])({paths})\b", lambda path: str(places[path[0]]), text)
        return text.replace("$$", "$")

    def environment(self, name):
        given = self.services[name.partition(".")[0]].get("environment", {})
        path = f"{Path(sys.executable).parent}:/usr/sbin:/usr/bin:/bin"
        own = {"PATH": path, "HOME": str(self.folder / name), "HOSTNAME": name, "LANG": "C.UTF-8"}
        return own | {key: self._here(name, value) for key, value in given.items()}

    def start(self, name, *more):
        service = self.services[name.partition(".")[0]]
        (self.folder / name).mkdir(exist_ok=True)
        for source, target, _ in (mount.split(":") for mount in service.get("volumes", ())):
            if Path(source).is_file():
                (copy := Path(self._here(name, target))).parent.mkdir(parents=True, exist_ok=True)
                copy.write_text(self._here(name, Path(source).read_text()))
        options = {"env": self.environment(name), "cwd": self.folder / name}
        if name == "postgres":
            words = self._postgres(options)
        else:
            words = [*(self._here(name, word) for word in service["command"]), *more]
        self.running[name] = Process(words, self.folder / f"{name}.log", **options)
        return self.running[name]

    def _postgres(self, options):
        """Does what the image's entry point would."""
        tools = max(Path("/usr/lib/postgresql").glob("*/bin"), default=None)
        home, given = self.folder / "postgres", options["env"]
        (home / "password").write_text(given["POSTGRES_PASSWORD"])
        if os.geteuid() == 0:
            options |= {"user": "postgres"}
            shutil.chown(home, "postgres")
        first = [(tools or unavailable("PostgreSQL is not installed")) / "initdb", "-D", "data"]
        first += ["-U", given["POSTGRES_USER"], "--pwfile", "password", "-A", "scram-sha-256", "-N"]
        subprocess.run(first, check=True, capture_output=True, **options)
        server = [tools / "postgres", "-D", "data"]
        create = f"create database {given['POSTGRES_DB']}".encode()
        alone = [server[0], "--single", *server[1:], "postgres"]
        subprocess.run(alone, input=create, check=True, capture_output=True, **options)
        return [*server, "-h", "127.0.0.1", "-p", self.ports["5432"], "-k", home]

    def wait(self, ready, seconds, pause):
        def checked():
            for name, process in self.running.items():
                assert process.popen.poll() in (None, 0), f"{name}: {process.log[-3000:]}"
            return ready()

        return until(checked, seconds, pause)

    def healthy(self, *names):
        """Waits for their own health checks."""
        for name in names:
            how, *words = self.services[name.partition(".")[0]]["healthcheck"]["test"]
            words = ["sh", "-c"] * (how == "CMD-SHELL") + [self._here(name, w) for w in words]

            def passes(name=name, words=words):
                done = subprocess.run(words, env=self.environment(name), capture_output=True)
                return done.returncode == 0

            self.wait(passes, 180, 1)

    def sunlake(self, *words):
        """As `docker compose exec dashboard sunlake ...` would."""
        options = {"env": self.environment("dashboard"), "capture_output": True, "text": True}
        done = subprocess.run(["sunlake", *words], **options)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def ask_airflow(self, query):
        import psycopg2

        login = {"user": "airflow", "password": self.secrets["POSTGRES_PASSWORD"]}
        database = psycopg2.connect(host="127.0.0.1", port=self.ports["5432"], **login)
        with database, database.cursor() as cursor:
            cursor.execute(query)
            found = cursor.fetchall()
        database.close()
        return found

    def processes(self, name):
        with suppress(psutil.NoSuchProcess):
            first = psutil.Process(self.running[name].popen.pid)
            return [first, *first.children(recursive=True)]
        return []

    def kill(self, name):
        """As when a container dies."""
        if self.running[name].popen.poll() is None:
            for process in self.processes(name):
                with suppress(psutil.NoSuchProcess):
                    process.kill()
        self.running.pop(name).popen.wait()

    def close(self):
        for name in reversed(list(self.running)):
            print(f"--- {name}\n{self.running[name].log[-2000:]}")
            self.kill(name)
        shutil.rmtree(self.folder, ignore_errors=True)
