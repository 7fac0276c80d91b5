package dev.tieline.grid.internal.simulation;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Network;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/** Large grids made of copies of small ones. */
public final class Interconnections {
    private Interconnections() {}

    /**
     * The paper's construction: each bus of the outer grid becomes an area that holds a copy of the inner grid, and each
     * outer branch a tie between random buses of its two areas.
     */
    public static Network nest(Network outer, Network inner, long seed) {
        Random random = new Random(seed);
        int size = inner.buses().size();
        List<Branch> ties = new ArrayList<>();
        for (Branch tie : outer.branches()) {
            ties.add(moved(tie, 0, tie.from() * size + random.nextInt(size), tie.to() * size + random.nextInt(size)));
        }
        return copies(inner, outer.buses().size(), ties);
    }

    /**
     * Copies of a grid in rows and columns, each an area. Neighbours are tied by lines of 0.02 pu between like buses, so
     * that the tile's own voltages remain a power flow of the whole.
     */
    public static Network tile(Network tile, int rows, int columns, int tiesToEachNeighbour) {
        Random random = new Random(1);
        int size = tile.buses().size();
        List<Branch> ties = new ArrayList<>();
        for (int copy = 0; copy < rows * columns; copy++) {
            for (int k = 0; k < 2 * tiesToEachNeighbour; k++) {
                boolean east = k < tiesToEachNeighbour;
                int bus = random.nextInt(size);
                if (east ? (copy + 1) % columns != 0 : copy / columns + 1 < rows) {
                    ties.add(Branch.line(
                            "", copy * size + bus, (copy + (east ? 1 : columns)) * size + bus, 0.002, 0.02, 0));
                }
            }
        }
        return copies(tile, rows * columns, ties);
    }

    private static Network copies(Network tile, int count, List<Branch> ties) {
        int size = tile.buses().size();
        List<Bus> buses = new ArrayList<>();
        List<Branch> branches = new ArrayList<>();
        for (int copy = 0; copy < count; copy++) {
            String area = Integer.toString(copy + 1);
            for (Bus bus : tile.buses()) {
                Bus.Kind kind = copy > 0 && bus.kind() == Bus.Kind.REFERENCE ? Bus.Kind.GENERATOR : bus.kind();
                buses.add(new Bus(
                        Integer.toString(buses.size() + 1),
                        bus.baseKv(),
                        kind,
                        bus.voltage(),
                        bus.injection(),
                        bus.shunt(),
                        area,
                        area,
                        bus.vmMin(),
                        bus.vmMax()));
            }
            for (Branch branch : tile.branches()) {
                branches.add(
                        moved(branch, branches.size() + 1, copy * size + branch.from(), copy * size + branch.to()));
            }
        }
        for (Branch tie : ties) {
            branches.add(moved(tie, branches.size() + 1, tie.from(), tie.to()));
        }
        return Network.of(tile.baseMva(), buses, branches);
    }

    private static Branch moved(Branch branch, int row, int from, int to) {
        return new Branch(
                Integer.toString(row),
                from,
                to,
                branch.impedance(),
                branch.fromShunt(),
                branch.toShunt(),
                branch.tap(),
                branch.inService());
    }
}
