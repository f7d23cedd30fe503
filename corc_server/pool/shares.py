"""Whose turn it is: equal solver time for each owner, and within that for each job, with an express lane."""

from collections import Counter
from dataclasses import dataclass, field

from corc_server.runs.job import Job

# A slice in hand is charged as if it took as long as its job's last, until it ends and the true time is known.
FIRST_GUESS_SECONDS = 0.2
# A small job that ends when its work is done goes first, for this many seconds of the whole pool. The lane holds
# as much and fills at this share of the pool's time: a stream of small jobs starves nobody, yet can keep one
# process of two.
EXPRESS_CUSTOMERS, EXPRESS_SECONDS, EXPRESS_SHARE = 1_000, 10.0, 0.5


@dataclass(eq=False)
class _Account:
    owner: str
    is_quick: bool
    charged: float  # solver seconds, each divided by the job's share at the time
    express_seconds: float = 0.0
    last_slice: float = FIRST_GUESS_SECONDS
    in_hand: dict[int, tuple[float, bool]] = field(default_factory=dict)  # by lease: the guess, and if it was express


class Shares:
    """Charges each job the time for which it held solver processes."""

    def __init__(self) -> None:
        self._accounts: dict[str, _Account] = {}
        self._jobs_of: Counter[str] = Counter()
        self._processes = 0
        self._express_left = EXPRESS_SECONDS

    def open(self, job: Job) -> None:
        """A new job is level with whichever has had least, and wins the tie."""
        least = min((account.charged for account in self._accounts.values()), default=0.0)
        is_quick = job.instance.customers <= EXPRESS_CUSTOMERS and job.may_end_early
        self._accounts = {job.id: _Account(job.owner, is_quick, least)} | self._accounts
        self._jobs_of[job.owner] += 1

    def close(self, job_id: str) -> None:
        """The job has ended."""
        if account := self._accounts.pop(job_id, None):
            self._jobs_of -= Counter([account.owner])

    def pass_time(self, seconds: float, processes: int) -> None:
        """The pool has had `processes` for so long."""
        self._processes = processes
        self._express_left = min(self._express_left + EXPRESS_SHARE * seconds, EXPRESS_SECONDS)

    def share_of(self, job_id: str) -> float:
        """The part of the pool that is this job's."""
        return 1 / (len(self._jobs_of) * self._jobs_of[self._accounts[job_id].owner])

    def queue(self) -> list[str]:
        """The jobs, the most deserving first."""
        accounts = self._accounts
        return sorted(accounts, key=lambda job: (not self._is_express(accounts[job]), accounts[job].charged))

    def slice_began(self, job_id: str, lease: int) -> None:
        """Charge a guess, so that processes which come free together do not all go to one job."""
        account = self._accounts[job_id]
        account.in_hand[lease] = (account.last_slice, self._is_express(account))
        self._charge(job_id, *account.in_hand[lease])

    def slice_ended(self, job_id: str, lease: int, seconds: float) -> None:
        """Correct the guess."""
        if (account := self._accounts.get(job_id)) and lease in account.in_hand:
            guess, express = account.in_hand.pop(lease)
            account.last_slice = seconds
            self._charge(job_id, seconds - guess, express)

    def _is_express(self, account: _Account) -> bool:
        return account.is_quick and account.express_seconds < EXPRESS_SECONDS and self._express_left > 0

    def _charge(self, job_id: str, seconds: float, express: bool) -> None:
        account = self._accounts[job_id]
        if express:
            account.express_seconds += seconds / max(self._processes, 1)
            self._express_left -= seconds / max(self._processes, 1)
        else:
            account.charged += seconds / self.share_of(job_id)
