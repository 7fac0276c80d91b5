package dev.tieline.live.internal.solving;

import dev.tieline.live.internal.aligning.Gathered;
import dev.tieline.live.internal.c37.Rate;
import dev.tieline.live.internal.c37.Times;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.Objects;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Decides which frame is estimated next, and which never. Fresh frames come first, so the present is never behind the past; older ones are made up
 * for while there is time. Any thread may call, and no call waits but {@link #take} and {@link #awaitEnd}.
 */
final class Schedule {
    /** A frame that has waited longer than this makes way for later ones. */
    private static final long FRESH = Times.SECOND / 10;

    /** After this, it is skipped. So is one whose estimate takes longer, and also {@link #SLOW} times the usual. */
    private static final long PATIENCE = Times.SECOND;

    private static final int SLOW = 10;

    /** How long a result waits to be shown, for an earlier one that another thread still has. */
    private static final long OVERTAKING = Times.SECOND / 20;

    static final class Job {
        final Gathered frame;
        private final long number;
        private final double[] controls;

        /** When it was added, begun or finished, whichever was last. */
        private long since;

        private @Nullable Thread thread;

        /** Whether its controls are new, so that its thread may have to prepare their network. */
        private boolean isNovel;

        private @Nullable Solved solved;
        private Skipped.@Nullable Reason reason;

        private Job(Gathered frame, long number, double[] controls, long now) {
            this.frame = frame;
            this.number = number;
            this.controls = controls;
            since = now;
        }

        private boolean isOver() {
            return solved != null || reason != null;
        }
    }

    private final Outcomes listener;
    private final LongSupplier clock;
    private final int meters;
    private final int capacity;

    /** Those that have not been handed on, in order. */
    private final Deque<Job> jobs = new ArrayDeque<>();

    /** By worker. One that was given up stays here until its thread is back. */
    private final @Nullable Job[] running;

    private double[] settled;
    private double usual;
    private long added;
    private long shown = -1;
    private @Nullable Gathered lastHandedOn;
    private boolean ended;

    /** Takes a frame whose network is prepared, and the microseconds that it took. */
    Schedule(int workers, int meters, int capacity, double[] known, long usual, LongSupplier clock, Outcomes listener) {
        running = new Job[workers];
        this.meters = meters;
        this.capacity = capacity;
        settled = controls(known);
        this.usual = (double) usual;
        this.clock = clock;
        this.listener = listener;
    }

    private double[] controls(double[] frame) {
        return Arrays.copyOfRange(frame, meters, frame.length);
    }

    synchronized void add(Gathered frame) {
        jobs.add(new Job(frame, added++, controls(frame.readings()), clock.getAsLong()));
        advance();
        notifyAll();
    }

    /** A worker's next job; null at the end. A worker gets one only while those before it are busy, as the first has the warmest caches. */
    synchronized @Nullable Job take(int worker) throws InterruptedException {
        while (!(ended && jobs.isEmpty())) {
            Job job = Arrays.stream(running, 0, worker).allMatch(Objects::nonNull) ? choose() : null;
            if (job != null) {
                running[worker] = job;
                job.thread = Thread.currentThread();
                job.since = clock.getAsLong();
                job.isNovel = !Arrays.equals(job.controls, settled);
                notifyAll();
                return job;
            }
            wait();
        }
        return null;
    }

    /** The oldest that is fresh, or else the newest. */
    private @Nullable Job choose() {
        long now = clock.getAsLong();
        Job chosen = null;
        for (Job job : jobs) {
            if (job.thread == null && !awaitsNetwork(job)) {
                chosen = job;
                if (now - job.since < FRESH) {
                    break;
                }
            }
        }
        return chosen;
    }

    /** One thread prepares a network, and the others stay free for frames that do not need it. */
    private boolean awaitsNetwork(Job job) {
        return Arrays.stream(running)
                .anyMatch(other -> other != null && other.isNovel && Arrays.equals(other.controls, job.controls));
    }

    /** On the worker's thread, with null if it has no result. */
    synchronized void finish(int worker, @Nullable Solved solved) {
        Job job = Objects.requireNonNull(running[worker]);
        running[worker] = null;
        Thread.interrupted();
        long now = clock.getAsLong();
        if (job.isNovel) {
            settled = job.controls;
        } else {
            // Frames that are given up count too, so the limit grows if all become slow.
            usual += (now - job.since - usual) / SLOW;
        }
        job.since = now;
        if (!job.isOver()) {
            job.solved = solved;
            job.reason = solved == null ? Skipped.Reason.FAILED : null;
        }
        advance();
        notifyAll();
    }

    /** Shows and hands on what can be, and gives up what is overdue. To be called every few milliseconds. */
    synchronized void advance() {
        long now = clock.getAsLong();
        while (!jobs.isEmpty() && (jobs.element().isOver() || givesUp(jobs.element(), now))) {
            handOn(jobs.remove());
        }
        long overtaking = -1;
        for (Job job : jobs) {
            overtaking = job.solved != null && now - job.since >= OVERTAKING ? job.number : overtaking;
        }
        for (Job job : jobs) {
            if (!job.isOver() && job.number > Math.max(shown, overtaking)) {
                break;
            }
            show(job);
        }
        if (ended && jobs.isEmpty()) {
            notifyAll();
        }
    }

    private boolean givesUp(Job job, long now) {
        Thread thread = job.thread;
        if (now - job.since <= (thread == null ? PATIENCE : Math.max(PATIENCE, SLOW * usual))
                && jobs.size() <= capacity) {
            return false;
        }
        if (awaitsNetwork(job)) {
            job.reason = Skipped.Reason.PREPARING;
        } else if (thread == null) {
            job.reason = Skipped.Reason.BEHIND;
        } else {
            job.reason = Skipped.Reason.TOO_SLOW;
            thread.interrupt();
        }
        return true;
    }

    private void show(Job job) {
        if (job.solved != null && job.number > shown) {
            shown = job.number;
            listener.latest(job.solved);
        }
    }

    private void handOn(Job job) {
        Rate rate = job.frame.rate();
        long absent = lastHandedOn == null || !lastHandedOn.rate().equals(rate)
                ? 0
                : rate.between(lastHandedOn.time(), job.frame.time()) - 1;
        if (absent > 0) {
            long next = job.frame.time();
            listener.skipped(
                    new Skipped(rate.after(next, -absent), rate.after(next, -1), absent, rate, Skipped.Reason.NO_DATA));
        }
        lastHandedOn = job.frame;
        show(job);
        if (job.solved != null) {
            listener.solved(job.solved);
        } else {
            listener.skipped(Skipped.of(job.frame, Objects.requireNonNull(job.reason)));
        }
    }

    /** Takes no more frames, and waits until all are handed on. */
    synchronized void awaitEnd() throws InterruptedException {
        ended = true;
        notifyAll();
        while (!jobs.isEmpty()) {
            wait(10);
            advance();
        }
    }
}
