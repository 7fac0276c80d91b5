package dev.tieline.grid;

import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Solver;
import dev.tieline.estimator.Transport;
import dev.tieline.estimator.internal.central.CentralEngine;
import dev.tieline.estimator.internal.result.Ways;
import dev.tieline.grid.internal.ac.Preparation;
import dev.tieline.grid.internal.boundary.Boundary;
import dev.tieline.grid.internal.causes.Corrections;
import dev.tieline.grid.internal.causes.Devices;
import dev.tieline.grid.internal.causes.MeteredGrid;
import dev.tieline.grid.internal.diagnostics.ObservabilityAnalysis;
import dev.tieline.grid.internal.diagnostics.PlausibilityChecks;
import dev.tieline.grid.internal.diagnostics.WeakAngles;
import dev.tieline.grid.internal.following.Batch;
import dev.tieline.grid.internal.following.Controls;
import dev.tieline.grid.internal.following.Follower;
import dev.tieline.grid.internal.following.Networks;
import dev.tieline.grid.internal.model.GridModel;
import dev.tieline.grid.internal.model.Metering;
import dev.tieline.grid.internal.model.ModelOptions;
import dev.tieline.grid.internal.model.SolverContext;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.Checks;
import dev.tieline.kernel.internal.arrays.Lazy;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * An estimator for a network and its meters, prepared once and then used for any number of frames. Safe to share
 * between threads; by areas, calls take turns.
 *
 * <p>A frame has one reading for each meter. A reading that is NaN or infinite is missing. After the readings comes a value for each {@link Control}, if there are any. Interrupting the calling
 * thread ends a call with a {@link java.util.concurrent.CancellationException}.
 */
public final class StateEstimator {
    private final Networks networks;
    private final GridModel model;
    private final Settings settings;
    private final Preparation preparation;
    private final Supplier<MeteredGrid> metered;
    private final @Nullable Corrections corrections;
    private final Ways ways = new Ways();

    private StateEstimator(Builder builder) {
        settings = builder.settings;
        Areas areas = settings.solver().orElse(null) == Solver.CENTRAL ? null : builder.areas;
        if (areas == null && !(builder.transport instanceof Boundary)) {
            CentralEngine.requireCentral(settings);
        }
        preparation = builder.preparation(new SolverContext(areas, builder.transport, settings, null));
        networks = new Networks(preparation, builder.controls);
        model = networks.first.model();
        metered = new Lazy<>(this::metered);
        corrections = null;
    }

    private StateEstimator(StateEstimator base, Corrections corrections) {
        networks = base.networks;
        model = base.model;
        settings = base.settings;
        preparation = base.preparation;
        metered = base.metered;
        this.corrections = corrections;
    }

    private MeteredGrid metered() {
        return new MeteredGrid(model, preparation.options().zeroInjection());
    }

    /** Prepares a centralized estimator with the default settings. */
    public static StateEstimator prepare(Network network, List<Meter> meters) {
        return builder(network, meters).prepare();
    }

    /** Starts an estimator with other choices. */
    public static Builder builder(Network network, List<Meter> meters) {
        return new Builder(network, List.copyOf(meters));
    }

    /** Estimates one frame. */
    public GridEstimate estimate(double[] readings) {
        if (corrections != null && corrections.spansFrames()) {
            throw new IllegalStateException(
                    "these corrections go by a frame's place in its batch: give the whole batch in one call");
        }
        List<GridEstimate> result = new ArrayList<>();
        estimate(List.of(readings).iterator(), result::add);
        return result.get(0);
    }

    /**
     * Estimates a stream of frames, holding only a few at a time. The source and the sink are called on the calling
     * thread, in order. The source must not reuse its arrays.
     */
    public void estimate(Iterator<double[]> frames, Consumer<? super GridEstimate> sink) {
        new Batch(networks, frames, corrections).estimate((answer, controls, taps) -> {
            ways.count(answer.estimate());
            sink.accept(new GridEstimate(answer, controls, settings, taps));
        });
    }

    /** The same for frames of any type, such as those with labels: the sink gets each one back with its estimate. */
    public <T> void estimate(
            Iterator<? extends T> frames,
            Function<? super T, double[]> readings,
            BiConsumer<? super T, ? super GridEstimate> sink) {
        Queue<T> waiting = new ArrayDeque<>();
        Iterator<double[]> values = new Iterator<>() {
            @Override
            public boolean hasNext() {
                return frames.hasNext();
            }

            @Override
            public double[] next() {
                T frame = frames.next();
                waiting.add(frame);
                return readings.apply(frame);
            }
        };
        estimate(values, estimate -> sink.accept(waiting.remove(), estimate));
    }

    /** Starts a search for the causes of bad readings in one batch, where the phasors of each bus are one device. */
    public Diagnosis diagnosis() {
        return diagnosis(Collections.nCopies(model.readings(), ""));
    }

    /** The same, with the name of each meter's device; an empty one stands for its bus. */
    public Diagnosis diagnosis(List<String> devices) {
        return diagnosis(devices, Diagnosis.MODEL_TOLERANCE);
    }

    /** The same, with the share by which any branch's parameters may be off without being a finding. */
    public Diagnosis diagnosis(List<String> devices, double modelTolerance) {
        if (!(modelTolerance >= 0 && modelTolerance <= 0.5)) {
            throw new IllegalArgumentException(
                    "the model's tolerance is a share from 0 to 0.5, such as 0.03 for 3%, not " + modelTolerance);
        }
        Checks.length("the list of devices", devices.size(), model.readings());
        if (preparation.dc()) {
            throw new IllegalArgumentException(
                    "a diagnosis needs the AC model, as the DC model's own errors would be its findings");
        }
        if (networks.controls.all.stream().anyMatch(control -> control.kind() == Control.Kind.SIGMA)) {
            throw new IllegalArgumentException(
                    "a diagnosis compares frames by their meters' sigmas, so those cannot change from frame to frame");
        }
        return new Diagnosis(
                metered.get(), new Devices(model.topology().network(), model.meters(), devices::get), modelTolerance);
    }

    /**
     * An estimator for the batch that this one's findings are of; each call takes it from its first frame on. In their frames it applies those that
     * are {@link Finding#applied}: it switches the branch or sets its parameter, turns the device back, puts a swapped sign right, and leaves any other faulty meter out.
     */
    public StateEstimator corrected(List<Finding> findings) {
        if (findings.stream().anyMatch(finding -> !finding.grid.equals(metered.get()))) {
            throw new IllegalArgumentException("the findings are not of this estimator's diagnosis");
        }
        return new StateEstimator(
                this,
                new Corrections(findings.stream()
                        .map(finding -> Map.entry(finding.episode, finding.devices))
                        .toList()));
    }

    /** The equations in use: {@code phasor} (linear, with cached factors), {@code ac} (Gauss-Newton) or {@code dc}. */
    public String model() {
        return model.name();
    }

    /** What was set aside in preparing, such as meters on open branches. */
    public List<String> warnings() {
        BitSet breakers = Objects.requireNonNullElse(preparation.options().breakers(), new BitSet());
        Set<String> passing = model.meters().stream()
                .filter(meter -> meter.branch() != Meter.NO_BRANCH && breakers.get(meter.branch()))
                .map(meter -> Metering.onOpenBranch(meter, model.topology().network()))
                .collect(Collectors.toSet());
        return model.warnings().stream()
                .filter(warning -> !passing.contains(warning))
                .toList();
    }

    /** Warnings of the classic mistakes of sign, unit and base that a frame shows, and of angles that its
     * readings barely determine. Check the first of a new source. */
    public List<String> warnings(double[] readings) {
        Follower follower = new Follower(networks);
        double[] frame = follower.next(readings, Set.of());
        GridModel own = follower.prepared().model();
        return Stream.concat(
                        PlausibilityChecks.find(
                                own.topologyOf(frame).network(), own.meters(), Arrays.copyOf(frame, own.readings()))
                                .stream(),
                        WeakAngles.warnings(own, frame).stream())
                .toList();
    }

    /** Counts that describe the work, such as {@code factor_entries}, by name; more names may be added. Those that begin with {@code frames_} count the frames so far by the way that each took, of which {@code frames_careful} and {@code frames_repeated} are the slow ones. {@code preparations} counts the networks that needed a model of their own. */
    public Map<String, Long> statistics() {
        Map<String, Long> counts = ways.after(model.statistics());
        counts.put("preparations", networks.preparations());
        return counts;
    }

    /** The choices for an estimator. */
    public static final class Builder {
        private final Network network;
        private final List<Meter> meters;
        private Settings settings = Settings.defaults();
        private @Nullable Areas areas;
        private Transport transport = Transport.direct();
        private final BitSet zeroInjection = new BitSet();
        private final Map<Integer, Map.Entry<Integer, Double>> correlations = new HashMap<>();
        private final BitSet correlated = new BitSet();
        private List<VoltageLimit> limits = List.of();

        private List<Control> controls = List.of();
        private double pseudo;
        private boolean dc;
        private boolean exactPolar;

        private Builder(Network network, List<Meter> meters) {
            this.network = network;
            this.meters = meters;
        }

        /** The method, solver, tolerance and threads. */
        public Builder settings(Settings value) {
            settings = value;
            return this;
        }

        /** Estimates by areas, unless the settings ask for the central solver. */
        public Builder areas(Areas value) {
            Checks.length("the list of areas", value.buses(), network.buses().size());
            areas = value;
            return this;
        }

        /** What carries the areas' messages. Default {@link Transport#direct()}. */
        public Builder transport(Transport value) {
            transport = value;
            return this;
        }

        /** Uses the DC model: active power and voltage angles, with every magnitude at 1 pu. */
        public Builder dc() {
            dc = true;
            return this;
        }

        /** Holds the injection of these buses at exactly zero. See {@link Network#passiveBuses}. */
        public Builder zeroInjection(int... buses) {
            Arrays.stream(buses)
                    .forEach(bus -> zeroInjection.set(
                            Objects.checkIndex(bus, network.buses().size())));
            return this;
        }

        /** Lets each frame set the network: its readings are then followed by a value for each of these. */
        public Builder controls(List<Control> value) {
            controls = List.copyOf(value);
            return this;
        }

        /**
         * Where a frame has no reading of a bus's injection, lets the network's own {@link Bus#injection} stand in, with this share of it as its sigma.
         * A reference bus gets none, and none is ever among the bad readings.
         */
        public Builder pseudo(double share) {
            pseudo = Checks.positive("the share for pseudo-measurements", share);
            return this;
        }

        /** Keeps voltage magnitudes within limits. This takes the nonlinear path. */
        public Builder limits(List<VoltageLimit> value) {
            value.forEach(
                    limit -> Objects.checkIndex(limit.bus(), network.buses().size()));
            limits = List.copyOf(value);
            return this;
        }

        /**
         * Correlates the errors of two meters that read one voltage, or one current and its power. This takes the
         * nonlinear path. The second one's residual is then what the first one's does not predict.
         *
         * @param coefficient between -1 and 1
         */
        public Builder correlation(int first, int second, double coefficient) {
            Meter a = meters.get(first);
            Meter b = meters.get(second);
            boolean together = a.bus() == b.bus()
                    && a.branch() == b.branch()
                    && a.type().isVoltage() == b.type().isVoltage();
            if (first == second
                    || !together
                    || a.sigma() == 0
                    || b.sigma() == 0
                    || correlated.get(first)
                    || correlated.get(second)) {
                throw new IllegalArgumentException("meters " + a.id() + " and " + b.id()
                        + " cannot be correlated: they must read at one place, have errors, and have no other partner");
            }
            if (!(Math.abs(coefficient) < 1)) {
                throw new IllegalArgumentException("a correlation must be between -1 and 1, not " + coefficient);
            }
            correlated.set(first);
            correlated.set(second);
            correlations.put(second, Map.entry(first, coefficient));
            return this;
        }

        /**
         * Takes a usual frame. It has no effect: every frame's polar currents are weighed by their own magnitudes.
         */
        public Builder typicalReadings(double[] readings) {
            Checks.length("readings", readings.length, meters.size());

            return this;
        }

        /** Treats polar pairs like any other mixture of meters: a frame starts from the one before, and the model is called
         * {@code ac}. The answers are the same without it. */
        public Builder exactPolar() {
            exactPolar = true;
            return this;
        }

        private ModelOptions options() {
            return new ModelOptions(
                    (BitSet) zeroInjection.clone(),
                    limits,
                    Map.copyOf(correlations),
                    exactPolar,
                    false,
                    pseudo,
                    new Controls(network, controls).breakers());
        }

        private Preparation preparation(SolverContext context) {
            if (transport instanceof Boundary && !controls.isEmpty()) {
                throw new IllegalArgumentException("an area that runs by itself has a fixed network, so it cannot take "
                        + controls.get(0).id());
            }
            Topology topology = transport instanceof Boundary boundary
                    ? boundary.topology
                    : new Topology(network, new Controls(network, controls).freeTaps());
            return new Preparation(topology, meters, options(), context, dc);
        }

        /** Prepares to estimate frames one by one as they arrive: centrally and on the calling thread, whatever the areas and threads. */
        public Tracker tracker() {
            return new Tracker(
                    preparation(SolverContext.central(
                            settings.withSolver(Solver.CENTRAL).withThreads(1))),
                    controls);
        }

        /** Finds what the meters and zero injections determine, without estimating. */
        public Observability observability() {
            ModelOptions options =
                    new ModelOptions(zeroInjection, List.of(), Map.of(), exactPolar, false, pseudo, null);
            return new Observability(
                    network, meters, new ObservabilityAnalysis(new Topology(network), meters, options, dc));
        }

        /** Builds the equations, analyses them and, where they are linear, factors them. */
        public StateEstimator prepare() {
            return new StateEstimator(this);
        }
    }
}
