"""Files and text in; saved analyses and reports out. Nothing read is unpickled or evaluated."""
