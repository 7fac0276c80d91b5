package dev.tieline.grid.internal.model;

import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Transport;
import dev.tieline.estimator.internal.admm.AreaEngine;
import dev.tieline.estimator.internal.admm.Layout;
import dev.tieline.estimator.internal.batch.Engine;
import dev.tieline.estimator.internal.central.CentralEngine;
import dev.tieline.grid.Areas;
import dev.tieline.grid.internal.boundary.Boundary;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.cholesky.Ordering;
import dev.tieline.kernel.internal.newton.Equations;
import dev.tieline.kernel.internal.problem.Rows;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Where and how to solve: centrally if there are no areas, here or on other hosts.
 *
 * @param ordering one for the central solver to take over, if the equations fit it
 */
public record SolverContext(
        @Nullable Areas areas,
        Transport transport,
        Settings settings,
        @Nullable Ordering ordering) {
    public static SolverContext central(Settings settings) {
        return new SolverContext(null, Transport.direct(), settings, null);
    }

    /** The engine for equations whose rows are those of each area's meters in turn. */
    public Engine engine(Topology topology, Equations equations, int[][] byArea) {
        if (topology.surroundings instanceof Boundary boundary && boundary.hasOtherHosts()) {
            return new AreaEngine(
                    boundary.layout(equations.start()),
                    Map.of(boundary.area(), equations.rows()),
                    Map.of(),
                    equations,
                    boundary,
                    settings);
        }
        return areas == null
                ? new CentralEngine(equations, settings, ordering)
                : byAreas(areas, topology, equations, byArea);
    }

    /** Each area gets its own rows alone, over its own states: those of its buses and those that its meters reach. */
    private AreaEngine byAreas(Areas chosen, Topology topology, Equations equations, int[][] byArea) {
        double[] start = equations.start();
        int each = start.length / topology.unknowns();
        int[] owner = new int[start.length];
        Arrays.setAll(owner, s -> chosen.areaOf(topology.home(s / each)));
        IntStream.Builder[] own = new IntStream.Builder[byArea.length];
        Arrays.setAll(own, k -> IntStream.builder());
        for (int s = 0; s < owner.length; s++) {
            own[owner[s]].add(s);
        }
        int[][] states = new int[own.length][];
        Map<Integer, Rows> rows = new TreeMap<>();
        int[] local = new int[owner.length];
        for (int k = 0, first = 0; k < own.length; first += byArea[k++].length) {
            Rows part = equations
                    .rows()
                    .select(IntStream.range(first, first + byArea[k].length).toArray());
            Csr h = part.h();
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
            rows.put(k, part.with(new Csr(states[k].length, h.start(), Ints.select(local, h.index()), h.value())));
        }
        return new AreaEngine(new Layout(owner, states, start), rows, Map.of(), equations, transport, settings);
    }
}
