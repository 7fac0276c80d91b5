package dev.tieline.distributed.internal.folder;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Network;
import dev.tieline.io.internal.cases.GridCase;
import dev.tieline.io.internal.meters.GridNames;
import dev.tieline.io.internal.text.CsvTable;
import dev.tieline.io.internal.text.Header;
import dev.tieline.io.internal.text.Source;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/**
 * A branch of an operator's own model that leads to another area.
 *
 * @param near its end in this area
 */
public record TieLine(int branch, int near, String area, AreaGrid.Agreed agreed) {
    /** Without a table: each boundary node is shared with the one other area. */
    public static List<TieLine> atBoundary(GridCase grid, Set<String> others) {
        if (grid.boundaryNodes().isEmpty() || others.size() != 1) {
            throw new IllegalArgumentException(
                    grid.boundaryNodes().isEmpty()
                            ? "the grid has no boundary nodes: give --ties a table with the columns tie,area,bus,branch"
                            : "with more than two areas, give --ties a table with the columns tie,area for the boundary nodes "
                                    + String.join(
                                            ", ",
                                            new TreeSet<>(grid.boundaryNodes().values())));
        }
        return grid.boundaryNodes().entrySet().stream()
                .map(node -> half(grid.network(), node, others.iterator().next()))
                .toList();
    }

    private static TieLine half(Network network, Map.Entry<String, String> node, String area) {
        int branch = network.branchIndex(node.getKey());
        return new TieLine(
                branch, network.branches().get(branch).from(), area, new AreaGrid.Agreed(node.getValue(), true));
    }

    /** A row without a branch names a boundary node. */
    public static List<TieLine> read(Source source, GridCase grid, Set<String> others) {
        GridNames names = new GridNames(grid.network());
        List<TieLine> ties = new ArrayList<>();
        try (CsvTable table = CsvTable.open(source, Header.naming("tie", "area"))) {
            while (table.nextWhole()) {
                String name = table.required(table.column("tie"));
                String area = table.required(table.column("area"));
                if (!others.contains(area)) {
                    throw table.error(
                            "the area " + Source.quote(area) + " is none of the others",
                            "Name one of " + String.join(", ", others));
                }
                TieLine tie = table.text(table.column("branch")).isEmpty()
                        ? half(
                                grid.network(),
                                grid.boundaryNodes().entrySet().stream()
                                        .filter(node -> node.getValue().equals(name))
                                        .findFirst()
                                        .orElseThrow(
                                                () -> table.error(
                                                        "the grid has no boundary node " + Source.quote(name),
                                                        "Give the tie's bus in this area and its branch, as 'tieline check --list' names them")),
                                area)
                        : whole(table, grid.network(), names, area, name);
                if (ties.stream()
                        .anyMatch(other -> other.branch == tie.branch
                                || other.agreed.name().equals(name))) {
                    throw table.error(
                            "this tie or its branch is listed twice",
                            "Keep one row, and give each tie a name of its own");
                }
                ties.add(tie);
            }
        }
        return ties;
    }

    private static TieLine whole(CsvTable table, Network network, GridNames names, String area, String name) {
        if (table.text(table.column("bus")).isEmpty()) {
            throw table.error("the row has a branch but no bus", "Give the tie's end in this area");
        }
        int near = names.bus(table, table.column("bus"));
        int number = names.branch(table, table.column("branch"), near);
        Branch branch = network.branches().get(number);
        if (branch.from() != near && branch.to() != near) {
            throw table.error("the bus is no end of branch " + branch.id(), "Give the tie's end in this area");
        }
        return new TieLine(number, near, area, new AreaGrid.Agreed(name, false));
    }
}
