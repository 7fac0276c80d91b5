package dev.tieline.io.internal.meters;

import dev.tieline.grid.Control;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.io.internal.text.CsvTable;
import dev.tieline.io.internal.text.Names;
import dev.tieline.io.internal.text.Source;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntUnaryOperator;

/** The rows of a measurement file that set the network. */
final class ControlRows {
    static final Set<String> TYPES = Set.of("status", "tap", "shift", "shunt_b");

    final List<Control> all = new ArrayList<>();
    private final CsvTable table;
    private final Network network;
    private final GridNames names;
    private final Map<String, String> setters = new HashMap<>();

    ControlRows(CsvTable table, Network network, GridNames names) {
        this.table = table;
        this.network = network;
        this.names = names;
    }

    /**
     * Takes the table's row, and returns what 1 in its unit is.
     *
     * @param branchAt finds the row's branch at a bus
     */
    double add(String id, String type, IntUnaryOperator branchAt) {
        int bus = bus();
        int branch = branchAt.applyAsInt(bus);
        boolean shunt = type.equals("shunt_b");
        if (shunt != (branch == Meter.NO_BRANCH)) {
            throw shunt
                    ? table.error("shunt_b stands at a bus, but the row names a branch", "Empty that cell")
                    : table.error("the row names no branch for its " + type, "Give branch, or to_bus");
        }
        double sigma = table.number(table.column("sigma"));
        if (sigma > 0
                && (shunt
                        || type.equals("status")
                        || Double.isInfinite(sigma)
                        || Topology.lacksImpedance(network.branches().get(branch), network))) {
            throw table.error(
                    "a " + type
                            + " with a sigma cannot be estimated: only the tap or the shift of a branch with an impedance can, and with a finite sigma",
                    "Empty the sigma: the value is then taken as given");
        }
        String unit = Names.key(table.text(table.column("unit", "units")));
        boolean steps = unit.equals("step") || unit.equals("steps");
        Control.Kind kind =
                switch (type) {
                    case "status" -> Control.Kind.STATUS;
                    case "tap" -> steps ? Control.Kind.TAP_STEP : Control.Kind.TAP;
                    case "shift" -> steps ? Control.Kind.SHIFT_STEP : Control.Kind.SHIFT;
                    default -> Control.Kind.SHUNT_B;
                };
        double factor = factor(kind, unit, branch);
        String other = setters.putIfAbsent(type + (shunt ? bus : branch), id);
        // Each end of a line may have a breaker.
        if (other != null && kind != Control.Kind.STATUS) {
            throw table.error("the row " + Source.quote(other) + " sets the same " + type, "Keep one");
        }
        all.add(Control.of(id, kind, shunt ? bus : branch).withSigma(sigma > 0 ? sigma * factor : 0));
        return factor;
    }

    /** A row that names its branch by its id needs no bus. */
    private int bus() {
        int column = table.column("bus");
        int branch = Names.find(table.text(table.column("branch")), network::branchIndex);
        return table.text(column).isEmpty() && branch >= 0
                ? network.branches().get(branch).from()
                : names.bus(table, column);
    }

    private double factor(Control.Kind kind, String unit, int branch) {
        if (kind == Control.Kind.TAP_STEP || kind == Control.Kind.SHIFT_STEP) {
            if (network.tapChanger(branch, kind == Control.Kind.SHIFT_STEP).isEmpty()) {
                throw table.error(
                        "the grid file gives branch "
                                + network.branches().get(branch).id() + " no such steps",
                        "Give the ratio, or the shift in degrees, without the unit step");
            }
            return 1;
        }
        Map<String, Double> known =
                switch (kind) {
                    case SHIFT -> Map.of("deg", 1.0, "degrees", 1.0, "°", 1.0, "rad", 180 / Math.PI);
                    case SHUNT_B -> Map.of("pu", 1.0, "mvar", 1 / network.baseMva(), "kvar", 1e-3 / network.baseMva());
                    default -> Map.of("pu", 1.0);
                };
        Double factor = unit.isEmpty() ? Double.valueOf(1) : known.get(unit.replace(".", ""));
        if (factor == null) {
            throw table.error(
                    "the unit " + Source.quote(unit) + " does not fit this type",
                    "Use step for a tap or a shift, deg or rad for a shift, pu or Mvar for shunt_b, or leave it empty");
        }
        return factor;
    }

    /** That of the row that was taken last. */
    double value(double unit) {
        Control control = all.get(all.size() - 1);
        int column = table.column("value");
        double value = unit
                * (control.kind() == Control.Kind.STATUS ? BreakerWords.read(table, column) : table.number(column));
        control.fault(value, network).ifPresent(cause -> {
            throw table.error(cause, "Correct it, or leave it empty to keep the grid file's");
        });
        return value;
    }
}
