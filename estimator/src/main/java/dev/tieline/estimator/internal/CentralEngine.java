package dev.tieline.estimator.internal;

import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.Settings;
import dev.tieline.kernel.internal.Analysis;
import dev.tieline.kernel.internal.BlockMatrix;
import dev.tieline.kernel.internal.Simd;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Centralized estimation: one cached factor, and groups of frames on any number of threads. */
public final class CentralEngine implements Engine {
    private final Analysis analysis;
    private final FactorCache factors;
    private final Workspaces<GroupSolver> single;
    private final Workspaces<GroupSolver> wide;

    public CentralEngine(Rows rows, Settings settings) {
        analysis = Analysis.of(rows.h());
        FactorCache cache = new FactorCache(new BlockMatrix(analysis, rows.h().value()), Targets.accuracy(settings));
        factors = cache;
        single = new Workspaces<>(() -> new GroupSolver(Simd.single(), rows, cache, settings));
        wide = new Workspaces<>(() -> new GroupSolver(Simd.widest(), rows, cache, settings));
    }

    @Override
    public int readings() {
        return analysis.rows();
    }

    @Override
    public int groupSize() {
        return Simd.widest().width();
    }

    @Override
    public boolean isConcurrent() {
        return true;
    }

    @Override
    public List<Estimate> estimate(double[][] frames, Run run) {
        return (frames.length == 1 ? single : wide).use(solver -> solver.estimate(frames, run));
    }

    @Override
    public Map<String, Long> statistics() {
        Map<String, Long> counts = new LinkedHashMap<>();
        counts.put("states", (long) analysis.states());
        counts.put("factor_entries", analysis.factorEntries());
        counts.put("factor_flops", (long) analysis.flops());
        counts.put("refinements", (long) factors.complete().refinements());
        return counts;
    }
}
