from h2ma.dashboard import shell
from h2ma.dashboard.views import how_it_works

shell.show(how_it_works.render)
