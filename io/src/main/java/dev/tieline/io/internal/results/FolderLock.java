package dev.tieline.io.internal.results;

import dev.tieline.io.InputException;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;

/** A run's claim to a folder of results, which ends with its process at the latest. */
public final class FolderLock implements Closeable {
    private final FileChannel channel;

    /** Makes the folder if need be. */
    public FolderLock(Path folder) throws IOException {
        if (Files.exists(folder) && !Files.isDirectory(folder)) {
            throw new InputException(folder, 0, "this is a file, not a folder", "Give --out a folder");
        }
        Files.createDirectories(folder);
        channel =
                FileChannel.open(folder.resolve(".tieline-lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
        if (!tryLock()) {
            channel.close();
            throw new InputException(folder, 0, "another run is writing here", "Wait for it, or give another --out");
        }
    }

    private boolean tryLock() throws IOException {
        try {
            return channel.tryLock() != null;
        } catch (OverlappingFileLockException e) {
            return false;
        }
    }

    /** Whether a file is one of a run's inputs, which no result may replace. */
    public static boolean isAmong(Path file, List<Path> inputs) throws IOException {
        for (Path input : inputs) {
            if (Files.exists(file) && Files.exists(input) && Files.isSameFile(file, input)) {
                return true;
            }
        }
        return false;
    }

    /** Refuses a place for a result that an input or a folder has. */
    public static void requireFree(Path file, List<Path> inputs) throws IOException {
        if (isAmong(file, inputs)) {
            throw new InputException(file, 0, "this input would be overwritten by a result", "Give another --out");
        }
        if (Files.isDirectory(file)) {
            throw new InputException(file, 0, "a folder has the name of this result", "Move it, or give another --out");
        }
    }

    @Override
    public void close() throws IOException {
        channel.close();
    }
}
