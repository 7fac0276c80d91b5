package dev.tieline.grid.internal;

import dev.tieline.estimator.areas.Layout;
import dev.tieline.estimator.internal.Rows;
import dev.tieline.grid.Areas;
import dev.tieline.kernel.internal.Csr;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * The areas' equations, each over its own states: those of its own buses and those that its meters reach.
 *
 * @param rows by area
 */
record AreaModels(Layout layout, Map<Integer, Rows> rows) {
    /**
     * Renumbers the columns of each area's rows.
     *
     * @param start the first guess, which has one or two states for each unknown
     */
    static AreaModels of(Topology topology, Areas areas, List<Rows> overAllStates, double[] start) {
        int each = start.length / topology.unknowns();
        int[] owner = new int[start.length];
        Arrays.setAll(owner, s -> areas.areaOf(topology.home(s / each)));
        IntStream.Builder[] own = new IntStream.Builder[overAllStates.size()];
        Arrays.setAll(own, k -> IntStream.builder());
        for (int s = 0; s < owner.length; s++) {
            own[owner[s]].add(s);
        }
        int[][] states = new int[own.length][];
        Map<Integer, Rows> rows = new TreeMap<>();
        int[] local = new int[owner.length];
        for (int k = 0; k < own.length; k++) {
            Csr h = overAllStates.get(k).h();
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
            rows.put(k, overAllStates.get(k).with(new Csr(states[k].length, h.start(), index, h.value())));
        }
        return new AreaModels(new Layout(owner, states, start), rows);
    }
}
