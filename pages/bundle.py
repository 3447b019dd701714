from h2ma.dashboard import shell
from h2ma.dashboard.views import bundle

shell.show(bundle.render)
