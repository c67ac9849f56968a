"""Drives PyPump as the account in argv. Reports each step as a line of JSON, then waits for a line of input."""

import json
import sys

from pypump import Client, PyPump
from pypump.store import DummyStore


def report(**fields):
    print(json.dumps(fields), flush=True)
    return sys.stdin.readline().strip()


pump = PyPump(
    client=Client(webfinger=sys.argv[1], type="native", name="PyPump"),
    verifier_callback=lambda url: report(authorize=url),
    store=DummyStore(),
    verify_requests=False,  # Lets PyPump fall back to plain HTTP.
)

note = pump.Note("Pitched by the <b>lake</b>.")
note.send()
note.comment("And it held.")
report(url=note.url, me=pump.me.display_name, comments=[comment.content for comment in note.comments])

inbox = list(pump.me.inbox)
inbox[0].obj.comment("Thanks, Ann.")
report(
    inbox=[[activity.actor.username, activity.verb, activity.obj.content] for activity in inbox],
    followers=[person.username for person in pump.me.followers],
    outbox=[activity.obj.object_type for activity in pump.me.outbox.items(limit=None)],
)

note.delete()
report(deleted=note.deleted is not None)
