package dev.tieline.distributed.internal.mesh;

import dev.tieline.distributed.internal.wire.Wire;
import dev.tieline.grid.Branch;
import dev.tieline.grid.Complex;
import dev.tieline.io.internal.powsybl.PiSection;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.stream.Stream;

/** A tie line as it truly is, from what its two areas say of it. Its ends are numbered 0 and 1. */
public final class Ties {
    private Ties() {}

    public static Optional<Wire.Tie> find(Wire.Hello hello, String id) {
        return hello.getTiesList().stream()
                .filter(tie -> tie.getId().equals(id))
                .findFirst();
    }

    static Branch stated(Wire.Tie tie) {
        IntFunction<Complex> pair = k -> new Complex(tie.getParameters(k), tie.getParameters(k + 1));
        return new Branch(
                tie.getId(),
                0,
                1,
                pair.apply(0),
                pair.apply(2),
                pair.apply(4),
                Complex.polar(tie.getParameters(6), tie.getParameters(7)),
                tie.getParameters(8) == 1);
    }

    /** That of a bus of either area; 0 if it is not known. */
    static double baseKv(String bus, Wire.Hello one, Wire.Hello other) {
        return Stream.of(one, other)
                .flatMap(hello -> hello.getBusesList().stream())
                .filter(each -> each.getId().equals(bus))
                .mapToDouble(Wire.BoundaryBus::getBaseKv)
                .max()
                .orElse(0);
    }

    private static double over(double kv, double other) {
        return kv > 0 && other > 0 ? kv / other : 1;
    }

    /** A tie of the first hello, whole, and in per unit of the bases that its buses have in their own areas. */
    public static Branch onTrueBases(Wire.Tie tie, Wire.Hello own, Wire.Hello theirs) {
        Branch branch = stated(tie);
        double fromKv = baseKv(tie.getFromBus(), own, theirs);
        double toKv = baseKv(tie.getToBus(), own, theirs);
        if (tie.getHalf()) {
            Complex ratio = new Complex(over(toKv, fromKv), 0);
            Branch rest = scaled(stated(find(theirs, tie.getId()).orElseThrow()), ratio.re() * ratio.re());
            return behindRatioAtTo(joined(branch, rest), ratio);
        }
        Branch moved = behindRatioAtTo(branch, new Complex(over(toKv, tie.getToKv()), 0));
        return withTap(moved, moved.tap().times(over(tie.getFromKv(), fromKv)));
    }

    /** The branch whose to end had that ratio times the voltage that it has now. */
    public static Branch behindRatioAtTo(Branch branch, Complex ratio) {
        return withTap(
                scaled(branch, 1 / (ratio.abs() * ratio.abs())), branch.tap().times(ratio));
    }

    public static Branch withTap(Branch b, Complex tap) {
        return new Branch(b.id(), b.from(), b.to(), b.impedance(), b.fromShunt(), b.toShunt(), tap, b.inService());
    }

    private static Branch scaled(Branch b, double ohms) {
        return new Branch(
                b.id(),
                b.from(),
                b.to(),
                b.impedance().times(ohms),
                b.fromShunt().times(1 / ohms),
                b.toShunt().times(1 / ohms),
                b.tap(),
                b.inService());
    }

    /** Two halves that meet at their to ends, as one pi section. */
    private static Branch joined(Branch near, Branch far) {
        PiSection whole = new PiSection(near.impedance(), near.fromShunt(), near.toShunt(), Complex.ONE)
                .followedBy(new PiSection(far.impedance(), far.toShunt(), far.fromShunt(), Complex.ONE));
        return new Branch(
                near.id(),
                0,
                1,
                whole.impedance(),
                whole.fromShunt(),
                whole.toShunt(),
                Complex.ONE,
                near.inService() && far.inService());
    }

    /** The same from its other end. */
    static Branch turned(Branch b) {
        Branch plain = new Branch(b.id(), 0, 1, b.impedance(), b.toShunt(), b.fromShunt(), Complex.ONE, b.inService());
        return behindRatioAtTo(plain, b.tap().inverse());
    }
}
