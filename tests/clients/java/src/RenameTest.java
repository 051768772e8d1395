import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RenameTest extends HnsTest {
    @Test
    void aFileMovesWithItsContent() throws IOException {
        store("from/a b+c", "to/other");
        oss.renameObject(bucket, "from/a b+c", "to/moved");
        assertEquals("from/a b+c", read("to/moved"));
        assertHolds("from/", "to/", "to/moved", "to/other");
    }

    @Test
    void aDirectoryMovesWithItsWholeTree() throws IOException {
        store("old/a", "old/sub/b");
        oss.renameObject(bucket, "old", "older");
        assertHolds("older/", "older/a", "older/sub/", "older/sub/b");
        assertEquals("old/sub/b", read("older/sub/b"));
    }

    @ParameterizedTest
    @CsvSource({
        "absent, new, NoSuchKey",
        "file, absent/new, NoSuchKey",
        "file, dir/a, FileAlreadyExists",
        "file, empty, FileAlreadyExists",
        "dir, file, FileAlreadyExists",
        "dir, empty, FileAlreadyExists",
        "dir, dir/inside, InvalidArgument",
    })
    void aRefusedRenameMovesNothing(String source, String destination, String code) {
        store("dir/a", "file");
        oss.createDirectory(bucket, "empty");
        assertRefused(code, () -> oss.renameObject(bucket, source, destination));
        assertHolds("dir/", "dir/a", "empty/", "file");
    }
}
