package dev.tieline.distributed.internal.batch;

import dev.tieline.distributed.internal.folder.AreaFolder;
import dev.tieline.distributed.internal.mesh.Endpoints;
import dev.tieline.distributed.internal.mesh.Handshake;
import dev.tieline.distributed.internal.mesh.Peers;
import dev.tieline.distributed.internal.mesh.RollCall;
import dev.tieline.distributed.internal.mesh.Session;
import dev.tieline.distributed.internal.wire.Wire;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Solver;
import dev.tieline.estimator.internal.admm.ReliableTransport;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.internal.boundary.Boundary;
import dev.tieline.grid.internal.boundary.Seams;
import dev.tieline.grid.internal.diagnostics.PlausibilityChecks;
import dev.tieline.io.Frame;
import dev.tieline.kernel.internal.arrays.Lazy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** Takes an area through all its frames: session after session, and alone where it must. One owner. */
public final class AreaRun {
    /** After so many sessions in a row that finished no frame, it does a batch alone. */
    private static final int MOST_FAILURES = 5;

    private final AreaFolder folder;
    private final Settings settings;
    private final int[] zeroInjection;
    private final Consumer<String> warnings;
    private final BiConsumer<? super Frame, ? super GridEstimate> sink;
    private final Handshake handshake;
    private final Peers peers;
    private final Set<String> areas;
    private final Supplier<StateEstimator> solo = new Lazy<>(this::prepareSolo);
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
        handshake = new Handshake(folder.manifest(), folder.grid(), settings);
        peers = new Peers(folder.manifest(), handshake, timeout);
        areas = folder.manifest().areas().keySet();
    }

    /** Returns what was sent. */
    @SuppressWarnings("try") // The endpoints work on their own threads.
    public Map<String, Long> estimate(Iterable<Frame> frames) {
        try (Backlog backlog = new Backlog(frames, folder.meters().size());
                Endpoints endpoints = new Endpoints(folder, peers)) {
            RollCall rollCall = new RollCall(peers, folder.path(), this::warn);
            Collection<String> expected = areas;
            long since = System.nanoTime();
            for (boolean ended = false; !ended; ) {
                Session session = rollCall.hold(expected, since, !begun);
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
                    alone(backlog.next(Agenda.MOST_FRAMES), backlog);
                    failures = 0;
                    since = System.nanoTime();
                }
            }
            peers.leave();
        } finally {
            warn();
        }
        return peers.traffic();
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
                Boundaries.affordableStreams(folder.grid(), folder.meters().size(), session.members));
        Seams seams = Boundaries.among(
                folder.grid(),
                session.members,
                session.members.size() == areas.size(),
                member -> List.of(handshake.hello(session.members.get(member)), session.hello(member)));
        Map<Integer, StateEstimator> estimators = new ConcurrentHashMap<>();
        try (SharedRounds rounds = new SharedRounds(session, settings.threads())) {
            while (true) {
                warn();
                Agenda.Batch batch = agenda.next();
                if (batch.step() == Agenda.Step.END || batch.step() == Agenda.Step.ROLL_CALL) {
                    return batch.step() == Agenda.Step.END;
                }
                if (batch.step() == Agenda.Step.CATCH_UP || session.members.size() == 1) {
                    alone(batch.labels(), backlog);
                    continue;
                }
                List<Frame> frames = batch.labels().stream().map(backlog::frame).toList();
                int each = (frames.size() + batch.streams() - 1) / batch.streams();
                List<List<GridEstimate>> found =
                        session.guarding(() -> rounds.run((frames.size() + each - 1) / each, (stream, transport) -> {
                            if (!estimators.containsKey(stream)) {
                                estimators.put(
                                        stream,
                                        prepare(
                                                seams,
                                                transport,
                                                settings.withSolver(Solver.ADMM).withThreads(1)));
                            }
                            return estimate(
                                    Objects.requireNonNull(estimators.get(stream)),
                                    frames.subList(stream * each, Math.min(frames.size(), (stream + 1) * each)));
                        }));
                deliver(batch.labels(), found.stream().flatMap(List::stream).toList(), backlog);
            }
        }
    }

    private StateEstimator prepareSolo() {
        Seams seams =
                Boundaries.among(folder.grid(), List.of(folder.grid().name()), areas.size() == 1, member -> List.of());
        return prepare(seams, outgoing -> outgoing, settings.withSolver(Solver.CENTRAL));
    }

    private StateEstimator prepare(Seams seams, ReliableTransport transport, Settings chosen) {
        Network network = folder.grid().network();
        StateEstimator estimator = StateEstimator.builder(network, folder.meters())
                .settings(chosen)
                .zeroInjection(zeroInjection)
                .transport(new Boundary(network, seams, transport))
                .prepare();
        estimator.warnings().forEach(peers::warn);
        return estimator;
    }

    private static List<GridEstimate> estimate(StateEstimator estimator, List<Frame> frames) {
        List<GridEstimate> estimates = new ArrayList<>();
        estimator.estimate(frames.stream().map(Frame::readings).iterator(), estimates::add);
        return estimates;
    }

    private void alone(List<Wire.Label> labels, Backlog backlog) {
        if (!labels.isEmpty()) {
            deliver(
                    labels,
                    estimate(solo.get(), labels.stream().map(backlog::frame).toList()),
                    backlog);
        }
    }

    private void deliver(List<Wire.Label> labels, List<GridEstimate> estimates, Backlog backlog) {
        for (int k = 0; k < labels.size(); k++) {
            Frame frame = backlog.frame(labels.get(k));
            if (!reviewed && Arrays.stream(frame.readings()).anyMatch(Double::isFinite)) {
                reviewed = true;
                PlausibilityChecks.find(folder.grid().network(), folder.meters(), frame.readings())
                        .forEach(warnings);
            }
            backlog.finish(labels.get(k));
            sink.accept(frame, estimates.get(k));
        }
        begun = true;
        failures = 0;
    }
}
