package dev.tieline.distributed.internal.batch;

import dev.tieline.distributed.internal.folder.AreaFolder;
import dev.tieline.distributed.internal.mesh.Endpoints;
import dev.tieline.distributed.internal.mesh.Handshake;
import dev.tieline.distributed.internal.mesh.Peers;
import dev.tieline.distributed.internal.mesh.RollCall;
import dev.tieline.distributed.internal.mesh.Session;
import dev.tieline.distributed.internal.wire.Wire;
import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Solver;
import dev.tieline.estimator.internal.admm.ReliableTransport;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.internal.diagnostics.PlausibilityChecks;
import dev.tieline.io.Frame;
import dev.tieline.kernel.internal.arrays.Ints;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Takes an area through all its frames: session after session, and alone where it must. One owner. */
public final class AreaRun {
    /** After so many sessions in a row that finished no frame, it does a batch alone. */
    private static final int MOST_FAILURES = 5;

    private static final Set<MeterType> RECTANGULAR =
            Set.of(MeterType.V_RE, MeterType.V_IM, MeterType.I_RE, MeterType.I_IM);

    private final AreaFolder folder;
    private final Settings settings;
    private final int[] zeroInjection;
    private final Consumer<String> warnings;
    private final BiConsumer<? super Frame, ? super GridEstimate> sink;
    private final Handshake handshake;
    private final Peers peers;
    private final Set<String> areas;
    private final LastAngles angles;

    /** For frames that it estimates alone; made anew after each session, so that it goes on from the last angles. */
    private @Nullable StreamEstimator solo;

    /** The frames that some member had no readings for. */
    private long lacking;

    private int failures;
    private boolean begun;
    private boolean reviewed;

    public AreaRun(
            AreaFolder folder,
            Settings settings,
            int[] zeroInjection,
            Duration timeout,
            Consumer<String> warnings,
            BiConsumer<? super Frame, ? super GridEstimate> sink) {
        this.folder = folder;
        this.settings = settings;
        this.zeroInjection = zeroInjection;
        this.warnings = warnings;
        this.sink = sink;
        handshake = new Handshake(
                folder.manifest(), folder.grid(), settings, !folder.controls().isEmpty());
        angles = new LastAngles(folder.grid().network().buses().size());
        peers = new Peers(folder.manifest(), handshake, timeout);
        areas = folder.manifest().areas().keySet();
    }

    /** Returns what was sent, and how many frames some area lacked. */
    public Map<String, Long> estimate(Iterable<Frame> frames, List<String> finished) {
        try (Backlog backlog = new Backlog(
                        frames, folder.meters().size(), folder.controls().size(), finished);
                Endpoints endpoints = new Endpoints(folder, peers)) {
            RollCall rollCall = new RollCall(peers, folder.path(), this::warn);
            Collection<String> expected = areas;
            long since = System.nanoTime();
            for (boolean ended = false; !ended; ) {
                Session session = rollCall.hold(expected, since, !begun);
                if (!session.members.containsAll(expected)) {
                    endpoints.warnOfRefusals();
                    warn();
                }
                report(expected, session.members, backlog);
                expected = session.members;
                try {
                    ended = attend(session, backlog);
                    since = System.nanoTime();
                } catch (Session.Broken e) {
                    since = e.since;
                    failures++;
                }
                if (failures >= MOST_FAILURES) {
                    warnings.accept("the areas have failed " + failures
                            + " times at the same frames, which are therefore estimated alone.");
                    ended = backlog.remaining() == 0;
                    alone(backlog.next(Agenda.FEW_FRAMES), backlog);
                    failures = 0;
                    since = System.nanoTime();
                }
            }
            peers.leave();
        } finally {
            warn();
        }
        Map<String, Long> counts = peers.traffic();
        counts.put("frames_lacking", lacking);
        return counts;
    }

    private void warn() {
        peers.takeWarnings().forEach(warnings);
    }

    private void report(Collection<String> before, List<String> now, Backlog backlog) {
        String from = backlog.next(1).stream()
                .map(label -> " from frame " + label.getText() + " on")
                .findAny()
                .orElse("");
        for (String area : areas) {
            if (before.contains(area) && !now.contains(area)) {
                warnings.accept("area " + area + " at " + folder.manifest().address(area)
                        + " is unreachable: estimating without it" + from + ".");
            } else if (now.contains(area) && !before.contains(area)) {
                warnings.accept("area " + area + " has joined" + from + ".");
            }
        }
    }

    /** Estimates batch after batch, and says whether all frames of all members are done. */
    private boolean attend(Session session, Backlog backlog) {
        Agenda agenda = new Agenda(
                session,
                backlog,
                Boundaries.affordableStreams(folder.grid(), folder.meters().size(), session.members, wantedStreams()),
                peers::warn);
        Map<Integer, List<Wire.Hello>> said = new TreeMap<>();
        for (int member : Ints.where(session.members.size(), each -> each != session.own)) {
            said.put(member, List.of(handshake.hello(session.members.get(member)), session.hello(member)));
        }
        Meeting meeting = new Meeting(folder, session.members, said);
        Map<Integer, StreamEstimator> estimators = new ConcurrentHashMap<>();
        BiFunction<Integer, ReliableTransport, StreamEstimator> stream =
                (number, transport) -> estimators.computeIfAbsent(
                        number,
                        first -> stream(
                                meeting,
                                transport,
                                settings.withSolver(Solver.ADMM).withThreads(1)));
        boolean wasBehind = false;
        try (SharedRounds rounds = new SharedRounds(session, settings.threads())) {
            while (true) {
                warn();
                Agenda.Batch batch = agenda.next();
                if (batch.step() == Agenda.Step.END || batch.step() == Agenda.Step.ROLL_CALL) {
                    return batch.step() == Agenda.Step.END;
                }
                if (batch.step() == Agenda.Step.CATCH_UP
                        && !wasBehind
                        && !batch.labels().isEmpty()) {
                    wasBehind = true;
                    warnings.accept("others have done the frames from "
                            + batch.labels().get(0).getText() + " on without this area, which catches up alone.");
                }
                if (batch.step() == Agenda.Step.CATCH_UP || session.members.size() == 1) {
                    alone(batch.labels(), backlog);
                    continue;
                }
                solo = null;
                List<Frame> frames = batch.labels().stream().map(backlog::frame).toList();
                List<GridEstimate> found = session.guarding(
                        () -> together(frames, batch.streams(), session.protocol() > 1, rounds, stream));
                lacking += batch.lacking();
                deliver(batch.labels(), found, backlog);
            }
        }
    }

    /** See {@link Agenda#FEW_STREAMS}. */
    private int wantedStreams() {
        boolean linear = settings.method() == Method.WLS
                && zeroInjection.length == 0
                && !folder.meters().isEmpty()
                && folder.meters().stream().allMatch(meter -> RECTANGULAR.contains(meter.type()));
        return linear ? Agenda.FEW_STREAMS : Agenda.MOST_STREAMS;
    }

    private List<GridEstimate> together(
            List<Frame> frames,
            int streams,
            boolean carriesAngles,
            SharedRounds rounds,
            BiFunction<Integer, ReliableTransport, StreamEstimator> stream) {
        List<GridEstimate> found = new ArrayList<>(rounds.deal(
                frames,
                streams,
                (number, transport, run) -> stream.apply(number, transport)
                        .estimate(run, carriesAngles ? angles.get() : new LastAngles(angles.get().length).get())));
        List<Map.Entry<Integer, double[]>> moved =
                carriesAngles ? List.copyOf(angles.toRepeat(found).entrySet()) : List.of();
        List<GridEstimate> again = rounds.deal(
                moved,
                streams,
                (number, transport, run) -> run.stream()
                        .map(frame -> stream.apply(number, transport)
                                .estimate(List.of(frames.get(frame.getKey())), frame.getValue())
                                .get(0))
                        .toList());
        IntStream.range(0, moved.size()).forEach(k -> found.set(moved.get(k).getKey(), again.get(k)));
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
                    .forEach(peers::warn);
            return estimator;
        });
    }

    private void alone(List<Wire.Label> labels, Backlog backlog) {
        if (!labels.isEmpty()) {
            solo = solo != null
                    ? solo
                    : stream(
                            new Meeting(folder, List.of(folder.grid().name()), Map.of()),
                            outgoing -> outgoing,
                            settings.withSolver(Solver.CENTRAL));
            deliver(labels, solo.estimate(labels.stream().map(backlog::frame).toList(), angles.get()), backlog);
        }
    }

    private void deliver(List<Wire.Label> labels, List<GridEstimate> estimates, Backlog backlog) {
        for (int k = 0; k < labels.size(); k++) {
            Frame frame = backlog.frame(labels.get(k));
            double[] readings = Arrays.copyOf(
                    frame.readings(), reviewed ? 0 : folder.meters().size());
            if (Arrays.stream(readings).anyMatch(Double::isFinite)) {
                reviewed = true;
                PlausibilityChecks.find(estimates.get(k).network(), folder.meters(), readings)
                        .forEach(warnings);
            }
            angles.take(estimates.get(k));
            backlog.finish(labels.get(k));
            sink.accept(frame, estimates.get(k));
        }
        begun = true;
        failures = 0;
    }
}
