"""Drives shell.c."""
import json
import subprocess
import types


class Shell:
    def __init__(self, program, storage, name, options):
        self.process = subprocess.Popen([program, storage, name, options], text=True,
                                        stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.opening = self.receive()

    def send(self, order):
        print(order, file=self.process.stdin, flush=True)

    def receive(self):
        reply = types.SimpleNamespace(**json.loads(self.process.stdout.readline()))
        reply.rows = sorted(reply.rows.splitlines())
        return reply

    def ask(self, order):
        self.send(order)
        return self.receive()

    def do(self, *orders):
        """Each must succeed. Gives the time that they took."""
        replies = [self.ask(order) for order in orders]
        assert not any(reply.failed for reply in replies), replies
        return sum(reply.seconds for reply in replies)

    def close(self):
        if self.process.returncode is None:
            self.process.communicate()
        assert self.process.returncode == 0
