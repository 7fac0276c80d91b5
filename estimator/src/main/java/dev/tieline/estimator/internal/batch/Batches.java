package dev.tieline.estimator.internal.batch;

import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.Settings;
import dev.tieline.kernel.internal.arrays.Checks;
import dev.tieline.kernel.internal.arrays.Waits;
import dev.tieline.kernel.internal.profile.Profile;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ForkJoinTask;
import java.util.concurrent.locks.Lock;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Function;

/** Streams frames through an engine, in order and in bounded memory. */
public final class Batches {
    private Batches() {}

    private record Done(double[][] frames, List<Estimate> estimates) {
        void handTo(BiConsumer<double[], Estimate> sink) {
            for (int k = 0; k < frames.length; k++) {
                sink.accept(frames[k], estimates.get(k));
            }
        }
    }

    /** Gives the sink each frame with its estimate. */
    public static void run(
            Engine engine, Settings settings, Iterator<double[]> frames, BiConsumer<double[], Estimate> sink) {
        run(engine, (estimates, group) -> estimates, settings, frames, sink);
    }

    /** The same, with a last touch to each group's estimates, on the thread that made them. */
    public static void run(
            Engine engine,
            BiFunction<List<Estimate>, double[][], List<Estimate>> finish,
            Settings settings,
            Iterator<double[]> frames,
            BiConsumer<double[], Estimate> sink) {
        try (Run run = new Run(settings)) {
            Function<double[][], Done> work = group -> {
                Profile.Span span = Profile.begin("estimate");
                Done done = new Done(group, finish.apply(engine.estimate(group, run), group));
                span.close();
                return done;
            };
            if (engine.isConcurrent()) {
                stream(engine, work, run, run.threads() > 1, frames, sink);
            } else {
                Lock turn = engine.turn();
                try {
                    turn.lockInterruptibly();
                } catch (InterruptedException e) {
                    throw Waits.cancellation();
                }
                try {
                    engine.reset();
                    stream(engine, work, run, false, frames, sink);
                } finally {
                    turn.unlock();
                }
            }
        }
    }

    /** The estimate of a single frame. */
    public static Estimate one(Engine engine, Settings settings, double[] frame) {
        List<Estimate> result = new ArrayList<>();
        run(engine, settings, List.of(frame).iterator(), (same, estimate) -> result.add(estimate));
        return result.get(0);
    }

    private static void stream(
            Engine engine,
            Function<double[][], Done> work,
            Run run,
            boolean parallel,
            Iterator<double[]> frames,
            BiConsumer<double[], Estimate> sink) {
        Queue<ForkJoinTask<Done>> pending = new ArrayDeque<>();
        while (frames.hasNext()) {
            run.check();
            double[][] group = nextGroup(engine, frames);
            if (!parallel || (pending.isEmpty() && !frames.hasNext())) {
                work.apply(group).handTo(sink);
                continue;
            }
            pending.add(run.submit(() -> work.apply(group)));
            if (pending.size() > run.threads() + 1) {
                run.await(pending.remove()).handTo(sink);
            }
        }
        run.submittedAll();
        while (!pending.isEmpty()) {
            run.await(pending.remove()).handTo(sink);
        }
    }

    private static double[][] nextGroup(Engine engine, Iterator<double[]> frames) {
        List<double[]> group = new ArrayList<>();
        while (group.size() < engine.groupSize() && frames.hasNext()) {
            double[] frame = frames.next();
            Checks.length(
                    "a frame",
                    engine.takesAmendments() ? Math.min(frame.length, engine.readings()) : frame.length,
                    engine.readings());
            group.add(frame);
        }
        return group.toArray(double[][]::new);
    }
}
