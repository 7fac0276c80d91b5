package dev.tieline.grid.internal.ac;

import dev.tieline.grid.internal.network.Surroundings;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.IntList;
import dev.tieline.kernel.internal.simd.Lanes;
import java.util.Arrays;
import java.util.stream.Stream;

/**
 * Turns each island of each lane to the angles that are read. An island that reads angles only in its currents cannot be turned by them at
 * the start. It keeps its reference bus's angle until it has currents, and only then takes those readings in the reference's place. One owner.
 */
final class ReferenceAngles {
    private final AcRows rows;
    private final Lanes anchors;
    private final Rotation rotation;
    private final Surroundings others;

    /** By lane: the current angles that wait, and the references that they have replaced. */
    private final IntList[] waiting;

    private final int[] replaced;

    /** By lane: whether angles wait on any host. */
    private final boolean[] waits;

    /** Work space for a count by island. */
    private final double[] byIsland;

    ReferenceAngles(LaneForms forms, Anchors anchors, int lanes) {
        rows = forms.rows;
        this.anchors = anchors.values;
        rotation = new Rotation(forms);
        others = rows.topology.surroundings;
        waiting = Stream.generate(IntList::new).limit(lanes).toArray(IntList[]::new);
        replaced = new int[lanes];
        waits = new boolean[lanes];
        byIsland = new double[rows.topology.islands()];
    }

    /**
     * Turns a lane to its voltages' angles and its references, and lets the currents' angles wait that must.
     *
     * @param simplified whether some rows here have a simpler form at the start
     * @return whether on any host they have, or angles wait
     */
    boolean begin(int lane, double[] frame, boolean simplified, Lanes x, Lanes z) {
        Arrays.fill(byIsland, 0);
        for (int row : rotation.references) {
            byIsland[rotation.island(row)] = Double.isNaN(z.get(row, lane)) ? 0 : 1;
        }
        others.sumByIsland(byIsland, 1);
        waiting[lane].clear();
        replaced[lane] = 0;
        boolean referenced = Doubles.largest(byIsland) > 0;
        for (int k = 0; referenced && k < rotation.currentAngles.length; k++) {
            int row = rotation.currentAngles[k];
            if (byIsland[rotation.island(row)] > 0 && Double.isFinite(frame[rows.source[row]])) {
                waiting[lane].add(row);
                z.set(row, lane, Double.NaN);
            }
        }
        rotation.clear();
        rotation.add(rotation.voltageAngles, lane, x, z, anchors);
        rotation.roundForOtherHosts();
        rotation.add(rotation.references, lane, x, z, anchors);
        rotation.apply(lane, x);
        boolean any = others.any(simplified || waiting[lane].size() > 0);
        waits[lane] = any && others.any(waiting[lane].size() > 0);
        return any;
    }

    /** Takes the angles that wait, once x is roughly right. */
    void settle(int lane, double[] frame, Lanes x, Lanes z) {
        if (!waits[lane]) {
            return;
        }
        Arrays.fill(byIsland, 0);
        rotation.clear();
        for (int k = 0; k < waiting[lane].size(); k++) {
            int row = waiting[lane].get(k);
            z.set(row, lane, rows.kind(row) == AcEquations.Kind.ANGLE ? 0 : frame[rows.source[row]] * rows.scale[row]);
            rotation.add(row, lane, x, z, anchors);
            byIsland[rotation.island(row)]++;
        }
        others.sumByIsland(byIsland, 1);
        for (int reference : rotation.references) {
            if (byIsland[rotation.island(reference)] > 0) {
                replaced[lane]++;
                z.set(reference, lane, Double.NaN);
            }
        }
        replaced[lane] = (int) others.sum(replaced[lane]);
        rotation.roundForOtherHosts();
        rotation.apply(lane, x);
        waiting[lane].clear();
        waits[lane] = false;
    }

    /** Leaves a reference no residual, whatever slack the tolerance gave it. Returns how many were replaced. */
    int finish(int lane, Lanes x, Lanes z) {
        rotation.clear();
        rotation.add(rotation.references, lane, x, z, anchors);
        rotation.apply(lane, x);
        return replaced[lane];
    }
}
