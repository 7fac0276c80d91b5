package dev.tieline.cli.internal.report;

import static dev.tieline.cli.internal.report.Chart.escape;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Control;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Network;
import dev.tieline.kernel.internal.arrays.Doubles;
import java.util.List;

/** How a batch's controls have moved, in bounded memory. */
final class Switching {
    /** The kinds of moves, as the charts name them. */
    static final List<String> KINDS = List.of("breaker", "tap", "shunt");

    private static final int MOST_LISTED = 20;

    final List<Control> controls;
    private final Network network;
    private final double[] last;
    private final long[] totals = new long[KINDS.size()];
    private final StringBuilder rows = new StringBuilder();
    private double lastObjective = Double.NaN;

    Switching(Network network, List<Control> controls) {
        this.network = network;
        this.controls = controls;
        last = Doubles.filled(controls.size(), Double.NaN);
    }

    /** Takes the next frame, and returns how many of each kind have moved. A control's first value is no move. */
    int[] add(String label, GridEstimate estimate) {
        int[] moves = new int[KINDS.size()];
        for (int k = 0; k < last.length; k++) {
            Control control = controls.get(k);
            if (control.kind() != Control.Kind.SIGMA && !Double.isNaN(last[k]) && estimate.control(k) != last[k]) {
                int kind = control.kind() == Control.Kind.STATUS ? 0 : control.kind() == Control.Kind.SHUNT_B ? 2 : 1;
                moves[kind]++;
                if (++totals[kind] <= MOST_LISTED && kind == 0) {
                    list(
                            label,
                            network.branches().get(control.element()),
                            estimate.control(k) == 1,
                            estimate.objective());
                }
            }
            last[k] = estimate.control(k);
        }
        lastObjective = estimate.objective();
        return moves;
    }

    private void list(String label, Branch branch, boolean closes, double objective) {
        rows.append(Chart.format(
                "<tr><td>%s<td>%s, bus %s to %s<td>%s<td>%,.1f<td>%,.1f\n",
                escape(label),
                escape(branch.id()),
                escape(network.buses().get(branch.from()).id()),
                escape(network.buses().get(branch.to()).id()),
                closes ? "closes" : "opens",
                lastObjective,
                objective));
    }

    /** With a space before it; empty for a fixed network. */
    String sentence() {
        return controls.isEmpty()
                ? ""
                : " The network follows " + Summary.count(totals[0], "breaker operation") + ", "
                        + Summary.count(totals[1], "tap move") + " and "
                        + Summary.count(totals[2], "shunt change")
                        + ". An objective that jumps with one of them points to a wrong value."
                        + (totals[0] > MOST_LISTED ? " The table has the first " + MOST_LISTED + " operations." : "");
    }

    String table() {
        return rows.isEmpty()
                ? ""
                : "<table><tr><th>Frame<th>Branch<th>Breaker<th>Objective before<th>After\n" + rows + "</table>\n";
    }
}
