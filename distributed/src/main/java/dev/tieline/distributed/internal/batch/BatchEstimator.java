package dev.tieline.distributed.internal.batch;

import dev.tieline.distributed.internal.folder.AreaFolder;
import dev.tieline.distributed.internal.mesh.Session;
import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Solver;
import dev.tieline.estimator.internal.admm.ReliableTransport;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.StateEstimator;
import dev.tieline.io.Frame;
import dev.tieline.kernel.internal.arrays.Doubles;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Estimates an area's batches, alone or with a session's members, and carries the angles from each to the next. One owner. */
final class BatchEstimator {
    private static final Set<MeterType> RECTANGULAR =
            Set.of(MeterType.V_RE, MeterType.V_IM, MeterType.I_RE, MeterType.I_IM);

    private final AreaFolder folder;
    private final Settings settings;
    private final int[] zeroInjection;
    private final Consumer<String> warnings;
    private final LastAngles angles;

    /** Made anew after each joint batch, so that it goes on from the last angles. */
    private @Nullable StreamEstimator solo;

    /** Any thread may give a warning. */
    BatchEstimator(AreaFolder folder, Settings settings, int[] zeroInjection, Consumer<String> warnings) {
        this.folder = folder;
        this.settings = settings;
        this.zeroInjection = zeroInjection;
        this.warnings = warnings;
        angles = new LastAngles(folder.grid().network().buses().size());
    }

    /** See {@link Agenda#FEW_STREAMS}. */
    int wantedStreams() {
        boolean linear = settings.method() == Method.WLS
                && zeroInjection.length == 0
                && !folder.meters().isEmpty()
                && folder.meters().stream().allMatch(meter -> RECTANGULAR.contains(meter.type()));
        return linear ? Agenda.FEW_STREAMS : Agenda.MOST_STREAMS;
    }

    List<GridEstimate> alone(List<Frame> frames) {
        if (solo == null) {
            solo = stream(
                    new Meeting(folder, List.of(folder.grid().name()), Map.of()),
                    outgoing -> outgoing,
                    settings.withSolver(Solver.CENTRAL));
        }
        List<GridEstimate> found = solo.estimate(frames, angles.get());
        angles.take(found);
        return found;
    }

    private StreamEstimator stream(Meeting meeting, ReliableTransport transport, Settings chosen) {
        return new StreamEstimator(meeting, transport, folder.meters().size(), (network, boundary) -> {
            StateEstimator estimator = StateEstimator.builder(network, folder.meters())
                    .settings(chosen)
                    .zeroInjection(zeroInjection)
                    .transport(boundary)
                    .prepare();
            // A meter on a branch that a frame opens is set aside as a matter of course.
            estimator.warnings().stream()
                    .filter(warning -> !(meeting.switches && warning.endsWith("is out of service")))
                    .forEach(warnings);
            return estimator;
        });
    }

    Joint join(Session session, Meeting meeting) {
        return new Joint(session, meeting);
    }

    /** The streams of one session. */
    final class Joint implements AutoCloseable {
        private final Meeting meeting;
        private final SharedRounds rounds;
        private final boolean carriesAngles;
        private final Map<Integer, StreamEstimator> streams = new ConcurrentHashMap<>();

        private Joint(Session session, Meeting meeting) {
            this.meeting = meeting;
            carriesAngles = session.protocol() > 1;
            rounds = new SharedRounds(session, settings.threads());
        }

        /** Deals the frames to at most so many streams. */
        List<GridEstimate> estimate(List<Frame> frames, int most) {
            solo = null;
            double[] last = carriesAngles ? angles.get() : Doubles.filled(angles.get().length, Double.NaN);
            List<GridEstimate> found = new ArrayList<>(rounds.deal(
                    frames,
                    most,
                    (number, transport, run) -> streamOf(number, transport).estimate(run, last)));
            List<Map.Entry<Integer, double[]>> moved =
                    carriesAngles ? List.copyOf(angles.toRepeat(found).entrySet()) : List.of();
            List<GridEstimate> again = rounds.deal(
                    moved,
                    most,
                    (number, transport, run) -> run.stream()
                            .map(frame -> streamOf(number, transport)
                                    .estimate(List.of(frames.get(frame.getKey())), frame.getValue())
                                    .get(0))
                            .toList());
            IntStream.range(0, moved.size()).forEach(k -> found.set(moved.get(k).getKey(), again.get(k)));
            angles.take(found);
            return found;
        }

        private StreamEstimator streamOf(int number, ReliableTransport transport) {
            return streams.computeIfAbsent(
                    number,
                    first -> stream(
                            meeting, transport, settings.withSolver(Solver.ADMM).withThreads(1)));
        }

        @Override
        public void close() {
            rounds.close();
        }
    }
}
