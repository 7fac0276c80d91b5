package dev.tieline.grid.internal.ac;

import dev.tieline.grid.Meter;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.simd.BlockRows;
import java.util.Arrays;
import java.util.stream.IntStream;

/** {@link AcEquations} in a solver's order of rows and states, whitened. Each array is by row unless it says otherwise. Immutable. */
final class AcRows {
    /** The tip of a current's magnitude is rounded off by this share of its sigma, squared. */
    private static final double ROUNDING = 1e-12;

    final AcEquations equations;
    final Topology topology;
    final int parts;

    /** Each row's place in a frame. */
    final int[] source;

    /** By place in a frame, its row. */
    final int[] rowOf;

    final double[] scale;

    /** F, and where each row's entries begin. All but an angle's have their scale folded in. */
    final BlockRows forms;

    final int[] start;

    /** The entry of the meter's own node, and that node's block. */
    final int[] ownEntry;

    final int[] ownBlock;

    /** The rows of each kind, ascending. */
    final int[] partRows;

    final int[] powerRows;
    final int[] sizeRows;
    final int[] angleRows;
    final int[] correlatedRows;
    final int[] localRows;

    /** The row's twin, or -1. */
    final int[] twin;

    /** The rows that have an anchor, and the number of each row's; number 0 is for rows that are always exact. */
    final int[] anchored;

    final int[] anchorOf;
    final double[] rounding;

    /** What whitens an angle in radians. */
    final double[] angleScale;

    /** By unknown, its block; by block, 1 if it moves in polar form. */
    final int[] blockOf;

    final double[] polar;

    /** By block, whether it is a voltage. */
    final boolean[] isNode;

    AcRows(AcEquations equations, int[] source, double[] scale, int[] slot, int slots, int parts) {
        this.equations = equations;
        this.source = source;
        this.scale = scale;
        this.parts = parts;
        topology = equations.metering.topology;
        int count = source.length;
        blockOf = new int[topology.unknowns()];
        Arrays.setAll(blockOf, u -> slot[2 * u] / 2);
        polar = new double[slots / 2];
        isNode = new boolean[polar.length];
        for (int node = 0; node < topology.nodes(); node++) {
            isNode[blockOf[node]] = true;
            polar[blockOf[node]] = equations.phasors ? 0 : 1;
        }
        Csr f = equations.forms;
        int entries = f.index().length / 2;
        forms = new BlockRows(true, new int[entries], new int[entries], new double[2 * entries]);
        start = new int[count + 1];
        ownEntry = new int[count];
        ownBlock = new int[count];
        rounding = new double[count];
        angleScale = new double[count];
        for (int i = 0, next = 0; i < count; start[++i] = next) {

            double factor = kind(i) == AcEquations.Kind.ANGLE ? 1 : scale[i];
            ownBlock[i] = blockOf[equations.node[source[i]]];
            rounding[i] = equations.ofVoltage[source[i]] ? 1e-100 : ROUNDING;
            angleScale[i] = Math.toDegrees(scale[i]);
            for (int p = f.start()[source[i]]; p < f.start()[source[i] + 1]; p += 2, next++) {
                forms.blockRow()[next] = i;
                forms.block()[next] = blockOf[f.index()[p] / 2];
                forms.value()[2 * next] = factor * f.value()[p];
                forms.value()[2 * next + 1] = factor * f.value()[p + 1];
                ownEntry[i] = forms.block()[next] == ownBlock[i] ? next : ownEntry[i];
            }
        }
        partRows = Ints.where(count, i -> kind(i) == AcEquations.Kind.PART);
        powerRows = Ints.where(count, i -> kind(i) == AcEquations.Kind.POWER);
        sizeRows = Ints.where(count, i -> kind(i) == AcEquations.Kind.SIZE);
        angleRows = Ints.where(count, i -> kind(i) == AcEquations.Kind.ANGLE);
        correlatedRows = Ints.where(count, i -> equations.isJoined(source[i]));
        rowOf = Ints.inverse(source);
        twin = new int[count];
        Arrays.setAll(twin, i -> equations.twin[source[i]] < 0 ? -1 : rowOf[equations.twin[source[i]]]);
        localRows = Ints.where(count, this::isLocal);
        anchored = IntStream.concat(
                        Arrays.stream(angleRows),
                        Arrays.stream(sizeRows).filter(i -> twin[i] >= 0 || !equations.ofVoltage[source[i]]))
                .toArray();
        anchorOf = new int[count];
        for (int k = 0; k < anchored.length; k++) {
            anchorOf[anchored[k]] = k + 1;
        }
    }

    Meter meter(int row) {
        return equations.meter(source[row]);
    }

    AcEquations.Kind kind(int row) {
        return equations.kind[source[row]];
    }

    /** Whether a row reads a current from its own bus's voltage: a local angle, or the magnitude beside one. */
    boolean isLocal(int row) {
        return (kind(row) == AcEquations.Kind.ANGLE && meter(row).isLocalAngle())
                || (twin[row] >= 0 && meter(twin[row]).isLocalAngle());
    }
}
