package dev.tieline.cli;

import dev.tieline.cli.internal.report.Summary;
import dev.tieline.grid.Areas;
import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Network;
import dev.tieline.io.internal.cases.Balance;
import dev.tieline.io.internal.cases.GridCase;
import dev.tieline.io.internal.text.CsvOut;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** What {@code check} says of a grid alone. */
final class GridListing {
    private GridListing() {}

    /** With {@code all}, it names each bus that does not balance. */
    static List<String> summary(GridCase grid, boolean all) {
        Network network = grid.network();
        Balance balance = new Balance(grid);
        List<String> lines = new ArrayList<>();
        lines.add(String.format(
                Locale.ROOT,
                "%,d buses (%,d out of service), %,d branches (%,d open), %s, on %s MVA",
                network.buses().size(),
                network.buses().stream()
                        .filter(bus -> bus.kind() == Bus.Kind.ISOLATED)
                        .count(),
                network.branches().size(),
                network.branches().stream()
                        .filter(branch -> !branch.inService())
                        .count(),
                Summary.count(Areas.fromCase(network).names().size(), "area"),
                BigDecimal.valueOf(network.baseMva()).stripTrailingZeros().toPlainString()));
        lines.add(Character.toUpperCase(balance.verdict().charAt(0))
                + balance.verdict().substring(1) + ".");
        if (all) {
            balance.mismatches().forEach(mismatch -> lines.add("  " + mismatch));
        }
        lines.add("--list prints the id and the names of each bus and branch.");
        return lines;
    }

    static String csv(Network network) {
        return CsvOut.format(out -> {
            out.row("element", "id", "from_bus", "to_bus", "base_kv", "in_service", "names");
            for (int k = 0; k < network.buses().size(); k++) {
                Bus bus = network.buses().get(k);
                out.row(
                        "bus",
                        CsvOut.text(bus.id()),
                        "",
                        "",
                        CsvOut.number(bus.baseKv()),
                        Boolean.toString(bus.kind() != Bus.Kind.ISOLATED),
                        CsvOut.text(String.join(";", network.busNames(k))));
            }
            for (int k = 0; k < network.branches().size(); k++) {
                Branch branch = network.branches().get(k);
                out.row(
                        "branch",
                        CsvOut.text(branch.id()),
                        CsvOut.text(network.buses().get(branch.from()).id()),
                        CsvOut.text(network.buses().get(branch.to()).id()),
                        "",
                        Boolean.toString(branch.inService()),
                        CsvOut.text(String.join(";", network.branchNames(k))));
            }
        });
    }
}
