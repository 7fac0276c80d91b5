package dev.tieline.bench;

import dev.tieline.grid.Areas;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.io.GridFiles;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** The paper's two small test systems, with its numbers of meters and its sigmas. */
final class PaperGrids {
    /** The buses whose voltage is read. */
    private static final int[] VOLTAGES = {1, 3, 5, 12, 13, 14};

    /** For each current, the bus that reads it and the line's other end. */
    private static final int[][] CURRENTS = {
        {1, 2}, {1, 5}, {2, 5}, {5, 6}, {3, 4}, {4, 5}, {4, 7}, {7, 8}, {7, 9}, {6, 11}, {6, 12}, {6, 13}, {12, 13},
        {13, 14}, {9, 10}, {9, 14}, {10, 11}
    };

    /** The area of each bus. */
    private static final String AREAS = "11221322443334";

    private PaperGrids() {}

    static Case fourteenBuses() {
        Network network = GridFiles.builtIn("ieee14");
        List<Meter> meters = new ArrayList<>();
        for (int bus : VOLTAGES) {
            meters.add(Meter.atBus("", MeterType.V_RE, bus - 1, 0.01));
            meters.add(Meter.atBus("", MeterType.V_IM, bus - 1, 0.01));
        }
        for (int[] ends : CURRENTS) {
            int line = Arrays.stream(new Topology(network).branchesAt(ends[0] - 1))
                    .filter(k -> network.branches().get(k).otherEnd(ends[0] - 1) == ends[1] - 1)
                    .findFirst()
                    .orElseThrow();
            meters.add(new Meter("", MeterType.I_RE, ends[0] - 1, line, 0.02));
            meters.add(new Meter("", MeterType.I_IM, ends[0] - 1, line, 0.02));
        }
        Case unread = new Case("14 buses", network, meters, new double[0]);
        return new Case(
                unread.name(), network, meters, PaperTables.simulation(unread).nextFrame());
    }

    static Case largerGrid(double badShare) {
        return new Grid("ieee118").phasors(badShare);
    }

    /** The paper's four areas of the 14-bus grid; three that are cut of the other. */
    static Areas areas(Case c) {
        return c.network().buses().size() == AREAS.length()
                ? Areas.of(List.of(AREAS.split("", -1)).subList(0, AREAS.length()))
                : Areas.cut(c.network(), 3);
    }
}
