package dev.tieline.bench;

import com.sun.management.ThreadMXBean;
import dev.tieline.kernel.internal.arrays.Doubles;
import java.lang.management.ManagementFactory;

/** Times work as the peers' drivers do: the best of repeated runs, which also lets the compiler warm up. */
final class Timing {
    private Timing() {}

    /** The least seconds of at least three runs, over at least the given time. */
    static double best(double seconds, Runnable work) {
        double best = Double.POSITIVE_INFINITY;
        long begin = System.nanoTime();
        for (int round = 0; round < 3 || System.nanoTime() - begin < seconds * 1e9; round++) {
            best = Math.min(best, once(work));
        }
        return best;
    }

    static double once(Runnable work) {
        long start = System.nanoTime();
        work.run();
        return (System.nanoTime() - start) / 1e9;
    }

    /** Stops the benchmark unless two sets of answers agree, and returns their largest difference. */
    static double agree(String peer, double[][] ours, double[][] theirs, double tolerance) {
        double largest = 0;
        for (int k = 0; k < theirs.length; k++) {
            for (int i = 0; i < theirs[k].length; i++) {
                largest = Math.max(largest, Math.abs(ours[k][i] - theirs[k][i]));
            }
        }
        if (!(largest <= tolerance)) {
            throw new IllegalStateException("the answers of " + peer + " differ from ours by " + largest);
        }
        return largest;
    }

    /** Stops the benchmark unless two objectives are both within the default tolerance of one minimum. */
    static void agreeInObjective(String peer, double ours, double theirs) {
        agree(peer, new double[][] {{Math.log(ours)}}, new double[][] {{Math.log(theirs)}}, 2e-4);
    }

    /** The least seconds of each of several works, which take turns so that a busy spell of the machine meets all. */
    static double[] bestOfEach(double seconds, Runnable... works) {
        double[] best = Doubles.filled(works.length, Double.POSITIVE_INFINITY);
        for (int turn = 0; turn < 3 * works.length; turn++) {
            int k = turn % works.length;
            best[k] = Math.min(best[k], best(seconds / 3, works[k]));
        }
        return best;
    }

    /** The bytes that work allocates on this thread. */
    static long allocated(Runnable work) {
        ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        long before = threads.getCurrentThreadAllocatedBytes();
        work.run();
        return threads.getCurrentThreadAllocatedBytes() - before;
    }
}
