package dev.tieline.grid.internal.model;

import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Transport;
import dev.tieline.estimator.internal.admm.AreaEngine;
import dev.tieline.estimator.internal.admm.Layout;
import dev.tieline.estimator.internal.batch.Engine;
import dev.tieline.estimator.internal.central.CentralEngine;
import dev.tieline.estimator.internal.problem.Rows;
import dev.tieline.grid.Areas;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.Csr;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Where and how to solve: centrally if there are no areas. */
public record SolverContext(@Nullable Areas areas, Transport transport, Settings settings) {
    public static SolverContext central(Settings settings) {
        return new SolverContext(null, Transport.direct(), settings);
    }

    /** The engine for linear rows over all states, given by area. */
    Engine engine(Topology topology, List<Rows> parts, double[] start) {
        return areas == null ? new CentralEngine(parts.get(0), settings) : byAreas(topology, parts, start);
    }

    /** Each area gets its own rows alone, over its own states: those of its buses and those that its meters reach. */
    public AreaEngine byAreas(Topology topology, List<Rows> parts, double[] start) {
        Areas chosen = Objects.requireNonNull(areas);
        int each = start.length / topology.unknowns();
        int[] owner = new int[start.length];
        Arrays.setAll(owner, s -> chosen.areaOf(topology.home(s / each)));
        IntStream.Builder[] own = new IntStream.Builder[parts.size()];
        Arrays.setAll(own, k -> IntStream.builder());
        for (int s = 0; s < owner.length; s++) {
            own[owner[s]].add(s);
        }
        int[][] states = new int[own.length][];
        Map<Integer, Rows> rows = new TreeMap<>();
        int[] local = new int[owner.length];
        for (int k = 0; k < own.length; k++) {
            Csr h = parts.get(k).h();
            int area = k;
            states[k] = IntStream.concat(
                            own[k].build(),
                            Arrays.stream(h.index())
                                    .filter(s -> owner[s] != area)
                                    .distinct())
                    .sorted()
                    .toArray();
            for (int i = 0; i < states[k].length; i++) {
                local[states[k][i]] = i;
            }
            int[] index = Arrays.stream(h.index()).map(s -> local[s]).toArray();
            rows.put(k, parts.get(k).with(new Csr(states[k].length, h.start(), index, h.value())));
        }
        return new AreaEngine(new Layout(owner, states, start), rows, transport, settings);
    }
}
