package dev.tieline.estimator;

import dev.tieline.estimator.internal.admm.AreaEngine;
import dev.tieline.estimator.internal.batch.Batches;
import dev.tieline.estimator.internal.batch.Engine;
import dev.tieline.estimator.internal.batch.MappedEngine;
import dev.tieline.estimator.internal.central.CentralEngine;
import dev.tieline.estimator.internal.result.Ways;
import dev.tieline.kernel.internal.newton.Equations;
import dev.tieline.kernel.internal.problem.Rows;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/**
 * An estimator for a linear model, prepared once and then used for any number of frames. Safe to share between threads;
 * by areas, calls take turns.
 *
 * <p>A frame has one reading for each row. A reading that is NaN or infinite is missing. Interrupting the calling thread
 * ends a call with a {@link java.util.concurrent.CancellationException}.
 */
public final class LinearEstimator {
    private final Engine engine;
    private final Settings settings;
    private final Ways ways = new Ways();

    private LinearEstimator(Engine engine, Settings settings) {
        this.engine = engine;
        this.settings = settings;
    }

    /** Analyses and factors a model for centralized estimation. */
    public static LinearEstimator prepare(LinearModel model, Settings settings) {

        Rows rows = model.rows();
        return new LinearEstimator(
                withConstants(
                        new CentralEngine(
                                new Equations.Linear(rows, new double[rows.h().columns()]), settings, null),
                        List.of(model)),
                settings);
    }

    /**
     * Prepares estimation by areas. A frame is the readings of the given areas, one area after the other in ascending
     * order. States that none of them owns are NaN in the results.
     *
     * @param areas the model of each area that this host runs; its columns are the area's states in the partition
     * @param transport {@link Transport#direct()} if these are all the areas
     */
    public static LinearEstimator prepare(
            Partition partition, Map<Integer, LinearModel> areas, Transport transport, Settings settings) {
        TreeMap<Integer, Rows> rows = new TreeMap<>();
        Map<Integer, AreaSolver> solvers = new HashMap<>();
        areas.forEach((id, model) -> {
            rows.put(id, model.rows());
            AreaSolver own = model.solver();
            if (own != null) {
                solvers.put(id, own);
            }
        });
        return new LinearEstimator(
                withConstants(
                        new AreaEngine(
                                partition.layout(),
                                rows,
                                solvers,
                                partition.layout().whole(rows),
                                transport,
                                settings),
                        new TreeMap<>(areas).values()),
                settings);
    }

    private static Engine withConstants(Engine engine, Collection<LinearModel> models) {
        int readings = models.stream().mapToInt(LinearModel::readings).sum();
        IntStream.Builder source = IntStream.builder();
        int nextReading = 0;
        int nextConstant = readings;
        for (LinearModel model : models) {
            IntStream.range(nextReading, nextReading + model.readings()).forEach(source);
            IntStream.range(nextConstant, nextConstant + model.constants().length)
                    .forEach(source);
            nextReading += model.readings();
            nextConstant += model.constants().length;
        }
        return new MappedEngine(
                engine,
                readings,
                source.build().toArray(),
                models.stream()
                        .map(LinearModel::constants)
                        .flatMapToDouble(Arrays::stream)
                        .toArray());
    }

    /** Estimates one frame. */
    public Estimate estimate(double[] readings) {
        return ways.count(Batches.one(engine, settings, readings));
    }

    /**
     * Estimates a stream of frames, holding only a few at a time. The source and the sink are called on the calling
     * thread, in order. The source must not reuse its arrays.
     */
    public void estimate(Iterator<double[]> frames, Consumer<? super Estimate> sink) {
        Batches.run(engine, settings, frames, (frame, estimate) -> sink.accept(ways.count(estimate)));
    }

    /** Counts that describe the work, such as {@code factor_entries}, by name; more names may be added. Those that begin with {@code frames_} count the frames so far by the way that each took, of which {@code frames_careful} and {@code frames_repeated} are the slow ones. */
    public Map<String, Long> statistics() {
        return ways.after(engine.statistics());
    }
}
