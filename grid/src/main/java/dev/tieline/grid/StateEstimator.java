package dev.tieline.grid;

import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Solver;
import dev.tieline.estimator.Transport;
import dev.tieline.estimator.internal.Batches;
import dev.tieline.estimator.internal.Engine;
import dev.tieline.grid.internal.Metering;
import dev.tieline.grid.internal.PhasorEngine;
import dev.tieline.grid.internal.Topology;
import dev.tieline.kernel.internal.Checks;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * An estimator for a network and its meters, prepared once and then used for any number of frames. Safe to share
 * between threads; by areas, calls take turns.
 *
 * <p>A frame has one reading for each meter. A reading that is NaN or infinite is missing. Interrupting the calling
 * thread ends a call with a {@link CancellationException}.
 */
public final class StateEstimator {
    private final Topology topology;
    private final Metering metering;
    private final Settings settings;
    private final Engine engine;

    private StateEstimator(Builder builder) {
        topology = new Topology(builder.network);
        metering = new Metering(topology, builder.meters);
        settings = builder.settings;
        Areas areas = settings.solver().orElse(null) == Solver.CENTRAL ? null : builder.areas;
        if (areas == null && settings.solver().orElse(Solver.CENTRAL) != Solver.CENTRAL) {
            throw new IllegalArgumentException("the ADMM solvers need areas");
        }
        engine = new PhasorEngine(metering, areas, builder.transport, settings);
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
        List<GridEstimate> result = new ArrayList<>();
        estimate(List.of(readings).iterator(), result::add);
        return result.get(0);
    }

    /**
     * Estimates a stream of frames, holding only a few at a time. The source and the sink are called on the calling
     * thread, in order. The source must not reuse its arrays.
     */
    public void estimate(Iterator<double[]> frames, Consumer<? super GridEstimate> sink) {
        Batches.run(engine, settings, frames, estimate -> sink.accept(new GridEstimate(estimate, topology)));
    }

    /** What was set aside in preparing, such as meters on open branches. */
    public List<String> warnings() {
        return metering.warnings();
    }

    /** Counts that describe the work, such as {@code factor_entries}, by name; more names may be added. */
    public Map<String, Long> statistics() {
        return engine.statistics();
    }

    /** The choices for an estimator. */
    public static final class Builder {
        private final Network network;
        private final List<Meter> meters;
        private Settings settings = Settings.defaults();
        private @Nullable Areas areas;
        private Transport transport = Transport.direct();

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

        /** Builds the equations, analyses them and, where they are linear, factors them. */
        public StateEstimator prepare() {
            return new StateEstimator(this);
        }
    }
}
