from h2ma.dashboard import shell
from h2ma.dashboard.views import method

shell.show(method.render)
