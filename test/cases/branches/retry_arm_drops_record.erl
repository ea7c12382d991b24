%% The retry arm passes on the counter instead of the job.
%% inputs: [busy]
-module(retry_arm_drops_record).
-export([run/1]).

-record(job, {id, tries = 0}).

run(Outcome) -> settle(Outcome, #job{id = make_ref()}).

settle(done, #job{id = Id}) -> {finished, Id};
settle(busy, Job) -> requeue(Job#job.tries + 1); % error[badrecord]
%% fix: settle(busy, Job) -> requeue(Job#job{tries = Job#job.tries + 1});
settle(_, Job) -> requeue(Job).

requeue(Job) -> {queued, Job#job.id, 100 * Job#job.tries}.
