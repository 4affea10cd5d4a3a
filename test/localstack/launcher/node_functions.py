"""Runs each Lambda execution environment as a Node process on this machine, in place of a container."""

import json
import os
import socket
import subprocess
import tempfile
from pathlib import Path

from localstack.services.lambda_.invocation import runtime_executor
from localstack.services.lambda_.invocation.lambda_models import InvocationResult

LOOPBACK = "127.0.0.1"
RUNTIME = Path(__file__).with_name("runtime.mjs")


class NodeProcess:
    """Takes one line of JSON per invocation and answers with one."""

    def __init__(self, environment):
        self.output = tempfile.TemporaryFile("a+b")
        self.socket, theirs = socket.socketpair()
        with theirs:
            self.process = subprocess.Popen(
                [os.environ["SKETCHTREE_LAMBDA_NODE"], RUNTIME, str(theirs.fileno())],
                cwd=environment["LAMBDA_TASK_ROOT"],
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=self.output,
                stderr=subprocess.STDOUT,
                pass_fds=[theirs.fileno()],
            )
        self.answers = self.socket.makefile("rb")

    def ask(self, invocation, seconds):
        self.socket.settimeout(seconds)
        self.socket.sendall(json.dumps(invocation).encode() + b"\n")
        line = self.answers.readline()
        if not line:
            raise ConnectionError
        return json.loads(line)

    def take_output(self):
        self.output.seek(0)
        printed = self.output.read()
        self.output.seek(0)
        self.output.truncate()
        return printed.decode(errors="replace")

    def end(self):
        self.process.kill()
        self.process.wait()
        for resource in (self.answers, self.socket, self.output):
            resource.close()


class NodeExecutor(runtime_executor.RuntimeExecutor):
    node = None

    def start(self, env_vars):
        code = self.function_version.config.code.get_unzipped_code_location()
        self.environment = {name: str(value) for name, value in env_vars.items()}
        self.environment |= {"LAMBDA_TASK_ROOT": str(code), "AWS_EC2_METADATA_DISABLED": "true"}
        self.environment["AWS_EXECUTION_ENV"] = f"AWS_Lambda_{self.function_version.config.runtime}"

    def invoke(self, payload):
        self.node = self.node or NodeProcess(self.environment)
        seconds = self.function_version.config.timeout
        try:
            answer = self.node.ask(payload, seconds)
        except TimeoutError:
            return self.crash(payload, "Sandbox.Timedout", f"Task timed out after {seconds} seconds")
        except ConnectionError:
            return self.crash(payload, "Runtime.ExitError", "Runtime exited without providing a reason")
        return InvocationResult(payload["invoke-id"], answer["body"].encode(), answer["failed"], self.get_logs())

    def crash(self, payload, error_type, message):
        logs = self.get_logs()
        self.stop()
        body = json.dumps({"errorType": error_type, "errorMessage": message}).encode()
        return InvocationResult(payload["invoke-id"], body, True, logs)

    def stop(self):
        node, self.node = self.node, None
        if node:
            node.end()

    def get_logs(self):
        return (self.node.take_output() if self.node else "") + "END\n"

    def get_address(self):
        return LOOPBACK

    def get_endpoint_from_executor(self):
        return LOOPBACK

    def get_runtime_endpoint(self):
        return f"http://{LOOPBACK}"

    @classmethod
    def prepare_version(cls, function_version):
        function_version.config.code.prepare_for_execution()

    @classmethod
    def cleanup_version(cls, function_version):
        """LocalStack removes the unzipped code itself."""


def install():
    """Call it before the Lambda provider loads, since that binds the name when it is imported."""
    runtime_executor.get_runtime_executor = lambda: NodeExecutor
