package dev.tieline.grid.internal.simulation;

import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.causes.Cause;
import dev.tieline.grid.internal.causes.Devices;
import dev.tieline.grid.internal.causes.TrueGrid;
import dev.tieline.grid.internal.network.Quantities;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * A cause that holds from a frame on. A stuck meter whose size is NaN keeps what it reads in that frame.
 *
 * @param cause a device is all phasors of a bus
 */
public record Fault(Cause cause, long from) {
    private static final Pattern TEXT =
            Pattern.compile("(\\w+):(.+?)(?:=([-+]?\\d*\\.?\\d+(?:[eE][-+]?\\d{1,2})?))?(?:@(\\d{1,18}))?");

    /** Reads CAUSE:SUBJECT[=SIZE][@FRAME]. */
    public static Fault parse(String text, Network network, List<Meter> meters) {
        Matcher parts = TEXT.matcher(text);
        require(parts.matches(), text, "write it as CAUSE:SUBJECT[=SIZE][@FRAME], such as device_angle:12=30@100");
        List<Cause.Kind> kinds = Arrays.stream(Cause.Kind.values())
                .filter(kind -> !kind.isOfBus())
                .toList();
        Optional<Cause.Kind> named = kinds.stream()
                .filter(kind -> kind.word().equals(parts.group(1)))
                .findAny();
        require(
                named.isPresent(),
                text,
                "the cause is one of " + kinds.stream().map(Cause.Kind::word).collect(Collectors.joining(", ")));
        Cause.Kind kind = named.orElseThrow();
        String id = parts.group(2);
        int subject = kind.isOfBranch()
                ? network.branchIndex(id)
                : kind.isOfMeter()
                        ? meters.stream().map(Meter::id).toList().indexOf(id)
                        : Devices.byBus(network, meters).names().indexOf(id);
        require(
                subject >= 0,
                text,
                "there is no " + (kind.isOfBranch() ? "branch " : kind.isOfMeter() ? "meter " : "PMU at bus ") + id);
        boolean sized = parts.group(3) != null;
        require(
                kind == Cause.Kind.METER_STUCK || sized != kind.isSwitching(),
                text,
                sized ? "a breaker takes no size" : "give its size after =");
        require(
                kind != Cause.Kind.METER_OFFSET || meters.get(subject).type().isAngle(),
                text,
                "only an angle has an offset");
        require(
                (kind != Cause.Kind.TAP && kind != Cause.Kind.IMPEDANCE) || Double.parseDouble(parts.group(3)) > 0,
                text,
                "a factor is positive");
        require(
                !kind.isSwitching() || Cause.toggled(network, subject).kind() == kind,
                text,
                "the grid has the branch in that state already");
        return new Fault(
                new Cause(kind, subject, sized ? Double.parseDouble(parts.group(3)) : Double.NaN),
                parts.group(4) == null ? 0 : Long.parseLong(parts.group(4)));
    }

    private static void require(boolean holds, String text, String otherwise) {
        if (!holds) {
            throw new IllegalArgumentException("the fault '" + text + "' cannot be made: " + otherwise);
        }
    }

    /** The network with every branch closed that one of some faults closes, so that it can be given meters. */
    public static Network metered(List<String> texts, Network network) {
        return TrueGrid.network(
                network,
                texts.stream()
                        .filter(text -> text.startsWith(Cause.Kind.BRANCH_CLOSED.word() + ":"))
                        .map(text -> parse(text, network, List.of()).cause)
                        .toList());
    }

    /** Does to a frame what a device or a meter does that is at fault. */
    public static void spoil(Cause cause, Devices devices, double[] readings) {
        switch (cause.kind()) {
            case DEVICE_ANGLE -> devices.turn(cause.subject(), cause.size(), readings);
            case METER_SCALE -> readings[cause.subject()] *= cause.size();
            case METER_OFFSET -> readings[cause.subject()] = Quantities.wrap(readings[cause.subject()] + cause.size());
            case METER_STUCK -> readings[cause.subject()] = cause.size();
            default -> {}
        }
    }
}
