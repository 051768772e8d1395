import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.aliyun.oss.HttpMethod;
import com.aliyun.oss.OSS;
import com.aliyun.oss.common.comm.SignVersion;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The users are described in users.toml. */
class DirectoryAccessTest extends HnsTest {
    @Test
    void permissionOnADirectoryAndAllUnderItAllowsARecursiveDelete() {
        store("tmp/a", "tmp/sub/b", "other/c");
        OSS janitor = user("janitor");
        assertEquals(4, janitor.deleteDirectory(bucket, "tmp", true, null).getDeleteNumber());
        assertRefused("AccessDenied", () -> janitor.deleteDirectory(bucket, "other", true, null));
        assertHolds("other/", "other/c");
    }

    @Test
    void aDenyOnOneDescendantProtectsIt() throws IOException {
        store("tmp/a", "tmp/sub/kept", "tmp/z");
        assertRefused("AccessDenied", () -> user("janitor").deleteDirectory(bucket, "tmp", true, null));
        assertEquals("tmp/sub/kept", read("tmp/sub/kept"));
    }

    @Test
    void aDenyProtectsADescendantBeyondTheFirstPage() {
        storeFiles("tmp/a", 120);
        store("tmp/sub/kept");
        oss = user("janitor");
        assertRefused("AccessDenied", () -> deleteTree("tmp"));
        oss = signingWith(SignVersion.V1);
        assertTrue(listed().containsAll(List.of("tmp/", "tmp/sub/", "tmp/sub/kept")));
    }

    @Test
    void aDenyProtectsADescendantThatIsADirectory() {
        oss.createDirectory(bucket, "tmp/sub/kept");
        assertRefused("AccessDenied", () -> user("janitor").deleteDirectory(bucket, "tmp", true, null));
        assertHolds("tmp/", "tmp/sub/", "tmp/sub/kept/");
    }

    @ParameterizedTest
    @ValueSource(strings = {"shallow", "inner"})
    void aRecursiveDeleteNeedsBothTheDirectoryAndItsContents(String name) {
        store("tmp/a");
        assertRefused("AccessDenied", () -> user(name).deleteDirectory(bucket, "tmp", true, null));
        assertHolds("tmp/", "tmp/a");
    }

    @Test
    void aPlainDeleteNeedsOnlyTheDirectory() {
        oss.createDirectory(bucket, "tmp");
        assertRefused("AccessDenied", () -> user("inner").deleteDirectory(bucket, "tmp"));
        assertEquals(1, user("shallow").deleteDirectory(bucket, "tmp").getDeleteNumber());
    }

    @Test
    void anAnonymousDeleteOnAPrivateBucketIs403() throws Exception {
        oss.createDirectory(bucket, "tmp");
        assertEquals(403, send(HttpMethod.POST, ENDPOINT + "/" + bucket + "/tmp?x-oss-delete", "").statusCode());
        assertHolds("tmp/");
    }

    @Test
    void creatingADirectoryNeedsPutObject() {
        user("inner").createDirectory(bucket, "out/new");
        assertRefused("AccessDenied", () -> user("inner").createDirectory(bucket, "tmp/new"));
        assertHolds("out/", "out/new/");
    }

    @Test
    void renameNeedsDeleteOnTheSourceAndPutOnTheDestination() {
        store("tmp/a", "out/b");
        OSS inner = user("inner");
        assertRefused("AccessDenied", () -> inner.renameObject(bucket, "out/b", "out/c"));
        assertRefused("AccessDenied", () -> inner.renameObject(bucket, "tmp/a", "tmp/c"));
        inner.renameObject(bucket, "tmp/a", "out/a");
        assertHolds("out/", "out/a", "out/b", "tmp/");
    }
}
